#include "server/rules/claims.h"

#include <algorithm>

#include "common/numbers.h"
#include "server/rules/check_out_claims.h"
#include "server/rules/delay_claims.h"
#include "server/rules/pricing.h"

namespace tapledger {
namespace {

// Why staff must look at the claim first, or empty.
std::string ReasonToHold(const SchemeRules& scheme, std::span<const Claim> claims,
                         const Claim& claim) {
  if (scheme.holds_by_amount && claim.amount > scheme.hold_above) {
    return StrCat("it is above ", FormatEuros(scheme.hold_above));
  }
  if (scheme.hold_from_claim == 0 || claim.channel == Channel::kUnasked) return "";
  const auto rank = 1 + std::count_if(claims.begin(), claims.end(), [&](const Claim& other) {
                      return other.scheme == claim.scheme && other.counts() &&
                             (claim.number == 0 || other.number < claim.number) &&
                             other.channel != Channel::kUnasked &&
                             claim.filed - other.filed <= scheme.hold_period;
                    });
  if (rank < scheme.hold_from_claim) return "";
  return StrCat("it is the card's claim number ", rank, " in ", scheme.hold_period.count(),
                " days");
}

}  // namespace

Ruling BeginRuling(const Dossier& dossier, ClaimKind kind, Channel channel, Instant start) {
  return {.claim = {.kind = kind,
                    .channel = channel,
                    .card = dossier.card,
                    .filed = dossier.now,
                    .start = start}};
}

void PutUnderScheme(const Dossier& dossier, const SchemeRules& scheme, Ruling& ruling) {
  Claim& claim = ruling.claim;
  claim.scheme = scheme.id;
  claim.last_day = scheme.LastDay(dossier.calendar().TravelDateOf(claim.start));
  claim.decide_by = dossier.calendar().DateOf(claim.filed) + scheme.decide_within;
  ruling.appeal = scheme.appeal;
}

Verdict CheckStanding(const Dossier& dossier, const Claim& claim, string_view deadline_rule) {
  if (Contains(dossier.records.ReadProfile().excluded_from, claim.scheme)) {
    return Refuse(Outcome::kCardExcluded, "R3", "the card is excluded from ", claim.scheme);
  }
  if (dossier.calendar().DateOf(claim.filed) <= claim.last_day) return {};
  return Refuse(Outcome::kTooLate, deadline_rule, "the last day to claim was ",
                FormatDate(claim.last_day));
}

bool IsClaimed(std::span<const Claim> claims, const Claim& claim) {
  return std::any_of(claims.begin(), claims.end(), [&](const Claim& other) {
    const bool same_travel =
        claim.trip != 0 && other.trip != 0
            ? other.trip == claim.trip
            : other.start == claim.start && other.operator_id == claim.operator_id;
    return same_travel && other.kind == claim.kind && other.number != claim.number &&
           other.counts();
  });
}

Verdict Grant(Dossier& dossier, const SchemeRules& scheme, std::span<const Claim> claims,
              Claim& claim) {
  const std::string reason = ReasonToHold(scheme, claims, claim);
  if (reason.empty()) {
    Honour(dossier, claim, {});
    return {};
  }
  MoveClaim(dossier, claim, ClaimState::kHeld, {.why = reason});
  return Refuse(Outcome::kHeld, "R1", "staff will decide by ", FormatDate(claim.decide_by), ": ",
                reason);
}

void MoveClaim(Dossier& dossier, Claim& claim, ClaimState state, const Signature& signature) {
  Account& account = dossier.account;
  if (claim.number == 0) claim.number = ++account.claims;
  if (claim.trip != 0) account.last_claimed = std::max(account.last_claimed, claim.start);
  KeptSince(account.travel_since, claim.start);
  KeptSince(account.money_since, dossier.now);
  claim.state = state;
  claim.steps.push_back({dossier.now, state, claim.amount, signature});
  dossier.records.Write(claim);
}

void Honour(Dossier& dossier, Claim& claim, const Signature& signature) {
  if (claim.number == 0) claim.number = ++dossier.account.claims;
  if (claim.kind == ClaimKind::kDelay) PayDelayDifference(dossier, claim, claim.amount, signature);
  MoveClaim(dossier, claim, ClaimState::kHonoured, signature);
  if (claim.kind != ClaimKind::kCheckOut) return;
  // The fold now sees the named station, and booking the corrected trip is the refund.
  Reprice(dossier, claim.start, RevisionCause::kClaim);
  claim = dossier.records.ReadClaim(claim.number);
}

void FollowTrip(Dossier& dossier, std::span<const Claim> claims, Claim& claim, const Trip* trip) {
  if (claim.state != ClaimState::kHonoured && !claim.undecided()) {
    // A claim that staff turned down still bars another, on the trip as it now is.
    if (trip == nullptr || trip->id == claim.trip) return;
    claim.trip = trip->id;
    claim.start = trip->start();
    return dossier.records.Write(claim);
  }
  const std::string before = Encode(claim);
  const Cents was = claim.amount;
  if (trip != nullptr) {
    claim.trip = trip->id;
    claim.start = trip->start();
  }
  const bool second = std::any_of(claims.begin(), claims.end(), [&](const Claim& other) {
    return other.number < claim.number && other.kind == claim.kind && other.trip == claim.trip &&
           other.counts();
  });
  const bool stands = claim.kind == ClaimKind::kCheckOut
                          ? ReassessCheckOut(claim, second ? nullptr : trip)
                          : ReassessDelay(dossier, claim, second ? nullptr : trip);
  if (claim.state == ClaimState::kHonoured && claim.kind == ClaimKind::kDelay) {
    PayDelayDifference(dossier, claim, claim.amount - was, {});
  }
  if (!stands && claim.undecided()) {
    MoveClaim(dossier, claim, ClaimState::kRefused, {.why = claim.arithmetic});
  } else if (stands && IsDelayStale(claim, *trip)) {
    MoveClaim(dossier, claim, ClaimState::kWaiting, {.why = claim.arithmetic});
  } else if (claim.amount != was) {
    MoveClaim(dossier, claim, claim.state, {.why = "its trip has changed"});
  } else if (Encode(claim) != before) {
    dossier.records.Write(claim);
  }
}

}  // namespace tapledger
