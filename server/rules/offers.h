#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "server/rules/claims.h"
#include "server/rules/habits.h"

namespace tapledger {

// Something that the account can claim now.
struct Offer {
  Trip trip;
  // As it would be filed, through the easiest channel that takes it. For an incomplete trip it
  // names the first suggestion, and has no amount if there is none.
  Claim claim;
  std::vector<Suggestion> suggestions;
};

// Oldest trip first. `investigate` finds out how a trip ran.
std::vector<Offer> FindOffers(const Dossier& dossier, Instant from,
                              absl::FunctionRef<DelayEvidence(const Trip&)> investigate);

}  // namespace tapledger
