// Money back for delay: rules D1 to D10.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "server/rules/claims.h"

namespace tapledger {

struct DelayRequest {
  // The check-in; or, without taps, the planned departure.
  Instant start;
  Channel channel{};
  // What the desk may enter.
  std::optional<Minutes> delay;
  DelayCause cause{};
  // Only without taps.
  std::string operator_id;
  std::string ticket;
  Cents ticket_price;
};

// `evidence` was gathered beforehand. If it is not about the trip as that now is, the claim waits.
Ruling ClaimDelay(Dossier& dossier, const DelayRequest& request, const DelayEvidence& evidence);

// Rules on a claim for `trip` without filing it. `claims` are the account's.
Ruling JudgeDelay(const Dossier& dossier, std::span<const Claim> claims, const Trip& trip,
                  const DelayRequest& request, const DelayEvidence& evidence);

// Decides a waiting claim, if `evidence` is enough. Its deadline stopped when it was filed.
void ResumeDelayClaim(Dossier& dossier, uint32_t number, const DelayEvidence& evidence);

// Whether the claim rests on a delay that was measured to another check-out than the trip has now.
bool IsDelayStale(const Claim& claim, const Trip& trip);

// Sets what the claim is worth on `trip`. False if there is nothing left to claim.
bool ReassessDelay(const Dossier& dossier, Claim& claim, const Trip* trip);

// Books a rise or a fall in what an honoured claim is worth.
void PayDelayDifference(Dossier& dossier, Claim& claim, Cents difference,
                        const Signature& signature, EntryKind kind = EntryKind::kDelayRefund);

}  // namespace tapledger
