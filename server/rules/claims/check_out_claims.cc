#include "server/rules/claims/check_out_claims.h"

#include <algorithm>

#include "server/rules/fares/fare_method.h"
#include "server/rules/model/history.h"
#include "server/rules/travel/booking.h"
#include "server/rules/travel/waived_trips.h"

namespace tapledger {
namespace {

Verdict CheckStatus(const Trip& trip) {
  if (trip.status == TripStatus::kOpen) return Refuse(Outcome::kTooEarly, "V1", "the trip is open");
  if (IsIncomplete(trip.status)) return {};
  return Refuse(Outcome::kTripComplete, "V1", "the trip has both its taps");
}

// Whether another claim has used up the one that the trip has.
bool IsCheckOutClaimed(const AccountContext& context, const Claim& claim) {
  if (context.account.claims == 0) return false;
  const std::vector<Claim> others =
      ReadClaims(context, context.records.ClaimsStarting(claim.start, claim.start + Duration(1)));
  return std::any_of(others.begin(), others.end(), [&](const Claim& other) {
    return other.kind == ClaimKind::kCheckOut && other.trip == claim.trip && other.counts();
  });
}

Verdict CheckChannel(const AccountContext& context, const CheckOutScheme& scheme,
                     const Claim& claim) {
  if (claim.channel == Channel::kUnasked) return {};
  const Calendar& calendar = context.calendar();
  const bool online = claim.channel == Channel::kOnline;
  if (context.account.kind == CardKind::kBank) {
    const TravelDate travelled = calendar.TravelDateOf(claim.start);
    if (context.today() < travelled + scheme.bank_from) {
      return Refuse(Outcome::kTooEarly, "V4", "a bank card can claim from ",
                    FormatDate(travelled + scheme.bank_from));
    }
    const Date last_online = travelled + scheme.bank_online_until;
    if (!online || last_online == travelled || context.today() <= last_online) return {};
    return Refuse(Outcome::kDeskOnly, "V4", "the last day online was ", FormatDate(last_online));
  }
  const size_t limit = scheme.online_per_year;
  if (!online || limit == 0) return {};
  const Date new_year(std::chrono::year(YearOf(context.today())) / 1 / 1);
  size_t this_year = 0;
  for (const ClaimState state : {ClaimState::kHonoured, ClaimState::kHeld}) {
    this_year +=
        context.records
            .ClaimsFiled(state, claim.scheme, Channel::kOnline, calendar.At(new_year), limit)
            .size();
  }
  if (this_year < limit) return {};
  return Refuse(Outcome::kYearlyLimit, "V3", "the card has had its ", scheme.online_per_year,
                " online claims of this year; the desk has no limit");
}

Verdict ApplyCheckOutRules(const AccountContext& context, const Trip& trip, Ruling& ruling) {
  Claim& claim = ruling.claim;
  const CheckOutScheme* scheme = context.tariffs.At(claim.start).CheckOutSchemeOf(trip.operator_id);
  if (scheme == nullptr) {
    return Refuse(Outcome::kNotEligible, "V1", trip.operator_id.view(), " has no such scheme");
  }
  PutUnderScheme(context, scheme->rules, ruling);
  if (Contains(scheme->excluded_cards, context.account.kind)) {
    return Refuse(Outcome::kNotEligible, "V1", "this kind of card cannot claim");
  }
  if (trip.status != TripStatus::kCorrected) TL_RETURN_IF_REFUSED(CheckStatus(trip));
  if (trip.status == TripStatus::kCorrected || IsCheckOutClaimed(context, claim)) {
    return Refuse(Outcome::kAlreadyClaimed, "V5", "the trip has had its one claim");
  }
  for (const Adjustment& it : WaiversOn(context, trip)) {
    if (it.kind != AdjustmentKind::kHalfTrip) continue;
    return Refuse(Outcome::kAlreadyClaimed, "R5",
                  "the trip's other half is on another card, in adjustment ", it.number);
  }
  TL_RETURN_IF_REFUSED(CheckStanding(context, claim, "V2"));
  if (!claim.named_stop.empty()) {
    TL_RETURN_IF_REFUSED(CheckMissingStop(context.tariffs, trip, claim.named_stop));
    const Trip corrected = WithCorrection(context, trip, {claim.named_stop});
    ReassessCheckOut(context.currency(), claim, &corrected);
  }
  return CheckChannel(context, *scheme, claim);
}

}  // namespace

Verdict CheckMissingStop(const Tariffs& tariffs, const Trip& trip, const std::string& stop) {
  const auto invalid = [&](string_view why) {
    return Refuse(Outcome::kInvalidStop, "V1", "station ", Quoted(stop), why);
  };
  const Tariff& tariff = tariffs.At(trip.start());
  const CheckOutScheme* scheme = tariff.CheckOutSchemeOf(trip.operator_id);
  if (scheme == nullptr) return invalid(" is unknown");
  const Operator& op = *tariff.FindOperator(trip.operator_id);
  if (!FareMethodOf(op).WhatIsUnknown(tariff, op, {.stop = stop}).empty()) {
    return invalid(" is unknown");
  }
  if (!scheme->country.empty() && tariff.FindStation(stop)->country != scheme->country) {
    return invalid(StrCat(" is not listed as in ", scheme->country));
  }
  Trip named = trip;
  (IsSet(trip.check_in) ? named.to : named.from) = stop;
  if (named.from == named.to) return invalid(" is the trip's own");
  Journey journey;
  if (PriceTrip(tariff, op, Rider(), named, journey)) return {};
  return invalid(" has no fare to the trip's own");
}

Ruling JudgeCheckOut(const AccountContext& context, const Trip& trip, const std::string& stop,
                     Channel channel) {
  Ruling ruling = BeginRuling(context, ClaimKind::kCheckOut, channel, trip.start());
  ruling.claim.card = trip.card;
  ruling.claim.trip = trip.id;
  ruling.claim.operator_id = trip.operator_id.str();
  ruling.claim.named_stop = stop;
  ruling.verdict = ApplyCheckOutRules(context, trip, ruling);
  return ruling;
}

Ruling ClaimCheckOut(AccountContext& context, Instant start, const std::string& stop,
                     Channel channel) {
  Ruling ruling = BeginRuling(context, ClaimKind::kCheckOut, channel, start);
  ruling.verdict = Refuse(Outcome::kNoSuchTrip, "V1", "no trip of the card starts at that time");
  for (const Trip& trip : TripsStartingAt(context, start)) {
    ruling = JudgeCheckOut(context, trip, stop, channel);
    if (!ruling.verdict.ok()) continue;
    const SchemeRules& scheme = context.tariffs.At(start).CheckOutSchemeOf(trip.operator_id)->rules;
    ruling.verdict = Grant(context, scheme, ruling.claim);
    break;
  }
  return ruling;
}

bool ReassessCheckOut(const Currency& currency, Claim& claim, const Trip* trip) {
  if (trip != nullptr && IsIncomplete(trip->status) && claim.undecided()) return true;
  if (trip == nullptr || trip->status != TripStatus::kCorrected) {
    claim.amount = kNoCents;
    claim.arithmetic = "the trip has changed since, and costs what its own taps say (V7)";
    return false;
  }
  claim.amount = trip->held - trip->fare();
  if (WaivedOf(*trip) > kNoCents) {
    claim.arithmetic = StrCat("beside what is waived, the true fare takes ",
                              currency.Format(claim.amount), " off the charge (V6, R5)");
    return true;
  }
  const FarePart& last = trip->parts.back();
  const bool limited = last.kind == PartKind::kClaimLimit;
  claim.arithmetic =
      StrCat(currency.Format(trip->held), " charged, less the true fare of ",
             currency.Format(trip->fare() - (limited ? last.amount : kNoCents)), ", ",
             limited ? "leaves nothing" : "is " + currency.Format(claim.amount), " (V6)");
  return true;
}

}  // namespace tapledger
