#include "server/rules/claims/delay_amounts.h"

#include <algorithm>

#include "server/rules/claims/same_delay.h"
#include "server/rules/model/history.h"
#include "server/timetable/day_timetable.h"

namespace tapledger {
namespace {

// Sets the claim's amount to its percentage of one journey's part of `price`.
void SetShare(const Currency& currency, Claim& claim, Cents price, string_view what) {
  const bool by_fare = claim.ticket.empty() && claim.order == 0;
  claim.amount = ShareOf(price, claim.percent, int64_t{100} * claim.journeys);
  claim.arithmetic = StrCat(claim.delay.count(), " minutes late: ", claim.percent, "% of ",
                            claim.journeys > 1 ? StrCat("1/", claim.journeys, " of ") : "", what,
                            " of ", currency.Format(price), " is ", currency.Format(claim.amount),
                            by_fare ? " (D1" : " (D7", claim.together.empty() ? ")" : ", D6)");
}

void LimitTo(const Currency& currency, Claim& claim, Cents left) {
  if (claim.amount <= left) return;
  claim.amount = std::max(left, kNoCents);
  StrAppend(&claim.arithmetic, "; but earlier refunds leave ", currency.Format(claim.amount),
            " (D3)");
}

// The order whose product made all these trips free, or zero.
uint32_t OrderThatMadeFree(const Stretch& trips) {
  for (const Trip& trip : trips) {
    const auto free = [](const FarePart& part) { return part.discount == 100; };
    if (trip.parts.empty() || !std::all_of(trip.parts.begin(), trip.parts.end(), free)) return 0;
  }
  return trips.front().parts.front().order;
}

// A ticket for several journeys that states no validity, such as a return, is good for one day.
bool IsForOneDay(const TicketShare& share) { return share.valid == Days() && share.journeys > 1; }

// Tickets have no number here: claims with the same kind and price, within the time for which
// such a ticket is valid, are taken to be on one ticket.
std::vector<Claim> EarlierClaimsOnTicket(const AccountContext& context, Days valid,
                                         const Claim& claim) {
  const Days reach = valid - Days(1);
  std::vector<uint32_t> numbers =
      context.records.ClaimsOnTicket(claim, claim.travel_date - reach, claim.travel_date + reach);
  std::erase_if(numbers, [&](uint32_t it) { return claim.number != 0 && it >= claim.number; });
  return ReadClaims(context, std::move(numbers));
}

// Whether the routes that the claim holds are those of these trips.
bool FitsEvidence(const Claim& claim, const Stretch& trips) {
  const DelayEvidence& evidence = claim.evidence;
  if (evidence.planned.empty() || !IsSet(trips.back().check_out)) return false;
  if (evidence.to.empty()) return evidence.planned.back().to == trips.back().to;
  return evidence.from == trips.front().from && evidence.to == trips.back().to;
}

// The trips that the claim is for now; none if its journey has fallen apart.
Stretch TripsOf(const AccountContext& context, const Claim& claim, const Trip& trip) {
  if (claim.together.empty()) return {trip};
  const Stretch stretch = StretchDuring(context, claim.together, trip.card);
  const bool holds_own =
      std::any_of(stretch.begin(), stretch.end(), [&](const Trip& it) { return it.id == trip.id; });
  return holds_own ? stretch : Stretch();
}

}  // namespace

const TicketShare* FindTicket(const DelayScheme& scheme, string_view ticket) {
  for (const TicketShare& share : scheme.tickets) {
    if (share.ticket == ticket) return &share;
  }
  return nullptr;
}

const TicketShare* TicketOf(const Tariffs& tariffs, const Claim& claim) {
  const Tariff& tariff = tariffs.At(tariffs.calendar().StartOf(claim.travel_date));
  const DelayScheme* scheme = tariff.DelaySchemeOf(claim.operator_id);
  return scheme != nullptr && !claim.ticket.empty() ? FindTicket(*scheme, claim.ticket) : nullptr;
}

Cents LeftOfTicket(const AccountContext& context, Days valid, const Claim& claim) {
  Cents left = claim.ticket_price;
  for (const Claim& earlier : EarlierClaimsOnTicket(context, valid, claim)) {
    left -= std::max(earlier.amount, kNoCents);
  }
  return left;
}

bool IsTicketUsedUp(const AccountContext& context, const TicketShare& share, const Claim& claim) {
  if (!IsForOneDay(share)) return false;
  const std::vector<Claim> earlier = EarlierClaimsOnTicket(context, Days(1), claim);
  return std::count_if(earlier.begin(), earlier.end(),
                       [](const Claim& it) { return it.counts(); }) >= share.journeys;
}

void ValueTicket(const AccountContext& context, const TicketShare& share, Claim& claim) {
  claim.journeys = share.journeys;
  claim.ticket_valid = IsForOneDay(share) ? Days(1) : share.valid;
  SetShare(context.currency(), claim, claim.ticket_price, "the ticket's price");
  LimitTo(context.currency(), claim, LeftOfTicket(context, claim.ticket_valid, claim));
}

// Trips refund on their fares, or on the product that made them free. A claim that was paid on a
// product stays with that product, and one that was paid on a fare with the fare.
Cents ValueTrips(const AccountContext& context, const DelayScheme* scheme, const Stretch& trips,
                 Claim& claim) {
  const Currency& currency = context.currency();
  const uint32_t free_by = OrderThatMadeFree(trips);
  const bool paid = claim.state == ClaimState::kHonoured || claim.state == ClaimState::kRejected;
  if (!paid) claim.order = free_by;
  Order order;
  const TicketShare* share = nullptr;
  if (claim.order != 0 && free_by != 0 && scheme != nullptr) {
    order = context.records.ReadOrder(claim.order);
    share = FindTicket(*scheme, order.term == Term::kMonth ? "month" : "year");
  }
  claim.journeys = share != nullptr ? share->journeys : 1;
  if (share != nullptr) {
    SetShare(currency, claim, order.price, "the product's price");
    LimitTo(currency, claim, order.price + order.repaid - order.refunded + claim.refunded());
  } else {
    Cents fares;
    for (const Trip& trip : trips) fares += trip.fare();
    // A trip can lower the total of its journey (rule G2).
    SetShare(currency, claim, std::max(fares, kNoCents),
             trips.size() == 1 ? "the fare" : StrCat("the ", trips.size(), " trips' fares"));
    if (claim.order != 0) LimitTo(currency, claim, claim.refunded());
  }
  const Cents whole = claim.amount;
  if (trips.size() > 1) LimitTo(currency, claim, whole - RefundedWithin(context, claim, trips));
  if (trips.size() == 1) LimitTo(currency, claim, whole - RefundedTogether(context, claim));
  return whole;
}

Minutes DelayIn(const DelayEvidence& evidence, Instant check_out) {
  const Instant arrived = ArrivalOf(evidence.actual, evidence.overtaken, check_out);
  return std::max(floor<Minutes>(arrived - evidence.planned.back().arrives), Minutes());
}

bool MayBeDelayed(const Tariffs& tariffs, const Trip& trip) {
  if (trip.status != TripStatus::kOverstay) return false;
  const Tariff& tariff = tariffs.At(trip.check_in);
  const Operator* op = tariff.FindOperator(trip.operator_id);
  return op != nullptr && trip.from != trip.to && !tariff.SamePlace(*op, trip.from, trip.to);
}

Standing ReassessDelay(const AccountContext& context, Claim& claim, const Trip* trip) {
  const bool waiting = claim.state == ClaimState::kWaiting;
  const bool whole =
      trip != nullptr && (trip->status == TripStatus::kComplete ||
                          (claim.undecided() && trip->status == TripStatus::kUnpriced) ||
                          (waiting && MayBeDelayed(context.tariffs, *trip)));
  if (!whole) {
    claim.amount = kNoCents;
    claim.together = {};
    claim.arithmetic = "the trip has changed since, and is no longer a complete one (D3)";
    return Standing::kGone;
  }
  const bool partly_forgotten =
      !claim.together.empty() &&
      claim.together.first_check_in < context.account.forgotten.travel_before;
  if (waiting || partly_forgotten) return Standing::kStands;

  const DelayScheme* scheme = context.tariffs.At(claim.start).DelaySchemeOf(claim.operator_id);
  DelayEvidence& evidence = claim.evidence;
  Stretch trips = TripsOf(context, claim, *trip);
  bool fits = claim.desk_gave_delay || (!trips.empty() && FitsEvidence(claim, trips));
  if (fits && !claim.desk_gave_delay && evidence.check_out != trips.back().check_out) {
    // To the same station, the routes that the claim holds are still the ones.
    fits = scheme != nullptr;
    if (fits) {
      evidence.check_out = trips.back().check_out;
      claim.delay = DelayIn(evidence, evidence.check_out);
      claim.percent = scheme->PercentFor(claim.delay);
    }
  }
  // A claim that was stopped is never measured again, and so keeps its percentage.
  if (!fits && claim.state != ClaimState::kRejected) {
    claim.amount = kNoCents;
    claim.together = {};
    claim.evidence.missing.clear();
    claim.arithmetic = "the taps have changed, so the delay is measured again (D6)";
    return Standing::kMeasureAgain;
  }
  if (trips.empty()) trips = {*trip};
  claim.together = trips.size() > 1 ? TravelOf(trips) : JointTravel();
  ValueTrips(context, scheme, trips, claim);
  return Standing::kStands;
}

}  // namespace tapledger
