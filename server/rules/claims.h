// What all claims share: filing, holding, honouring, and following the trip (rules R1, R2, V7).

#pragma once

#include <span>
#include <string>

#include "server/rules/dossier.h"

namespace tapledger {

// The answer to a claim. `claim` is filled as far as the rules came, and has a number only if it
// was filed: as honoured, held or waiting.
struct Ruling {
  Verdict verdict;
  Claim claim;
  // How to appeal a refusal.
  std::string appeal;
};

// The start of a ruling on a claim that is filed now, for travel that began at `start`.
Ruling BeginRuling(const Dossier& dossier, ClaimKind kind, Channel channel, Instant start);
void PutUnderScheme(const Dossier& dossier, const SchemeRules& scheme, Ruling& ruling);

// Refuses a card that is excluded from the scheme, and a claim filed after its last day.
Verdict CheckStanding(const Dossier& dossier, const Claim& claim, string_view deadline_rule);

// Whether another claim of its kind has used up the one that this trip or journey has.
bool IsClaimed(std::span<const Claim> claims, const Claim& claim);

// Files a claim that meets the rules: held if the scheme says so, and otherwise honoured.
Verdict Grant(Dossier& dossier, const SchemeRules& scheme, std::span<const Claim> claims,
              Claim& claim);

// Gives the claim a new state, numbering it if it is new, and stores it.
void MoveClaim(Dossier& dossier, Claim& claim, ClaimState state, const Signature& signature);

// Pays what `claim` is worth.
void Honour(Dossier& dossier, Claim& claim, const Signature& signature);

// Makes `claim`, one of the account's `claims`, agree with what its trip has become: null if that
// is gone. So a rider is never refunded more than the trip cost.
void FollowTrip(Dossier& dossier, std::span<const Claim> claims, Claim& claim, const Trip* trip);

}  // namespace tapledger
