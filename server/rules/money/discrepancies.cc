#include "server/rules/money/discrepancies.h"

#include <algorithm>
#include <map>
#include <set>

#include "server/rules/cards/closing.h"
#include "server/rules/cards/products.h"
#include "server/rules/claims/claim_states.h"
#include "server/rules/claims/delay_amounts.h"
#include "server/rules/model/history.h"
#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"
#include "server/rules/money/top_ups.h"
#include "server/rules/travel/booking.h"
#include "server/rules/travel/waived_trips.h"

namespace tapledger {
namespace {

using Kind = Discrepancy::Kind;
using TripsById = std::map<uint32_t, Trip>;

// Folds all the kept taps in one go, using none of the states that are stored along the way.
TripsById FoldWholeHistory(const AccountContext& context, const std::vector<Claim>& claims) {
  std::optional<FoldState> state;
  std::vector<Reading> readings;
  WalkTravelPages(context, Instant(), Towards::kNewest, [&](const TravelPage& at) {
    if (!state) state = at.page.start.state;
    for (const Tap& tap : at.page.taps) {
      if (tap.accepted()) readings.push_back(tap.reading);
    }
    return true;
  });
  Corrections corrections;
  for (const Claim& claim : claims) AddCorrection(claim, claim.trip, corrections);
  const std::vector<Holding> holdings = AllHoldings(context);
  const Rider rider = RiderOf(context.account, holdings);
  const auto run = [&] {
    FoldState running = *state;
    Fold fold(context.tariffs, rider, running, &corrections);
    std::vector<const Reading*> taps;
    taps.reserve(readings.size());
    for (const Reading& reading : readings) taps.push_back(&reading);
    fold.TakeAll(taps);
    fold.Finish(context.now);
    return Refold::Preview{std::move(fold.trips()), fold.repeats()};
  };
  Refold::Preview folded = run();
  // A claim on a repeat is the counted tap's.
  const Corrections before = corrections;
  for (const Repeat& repeat : folded.repeats) {
    if (const auto found = corrections.find(repeat.tap); found != corrections.end()) {
      const Correction moved = found->second;
      corrections[repeat.counted].FillFrom(moved);
    }
  }
  if (corrections != before) folded = run();
  ApplyWaivers(context, folded.trips);
  TripsById trips;
  for (Trip& trip : folded.trips) {
    if (trip.start() >= context.account.forgotten.travel_before) trips[trip.id] = std::move(trip);
  }
  return trips;
}

void CheckTrips(const TripsById& booked, TripsById folded,
                std::vector<Discrepancy>& discrepancies) {
  std::set<uint32_t> differing;
  for (const auto& [id, trip] : booked) {
    const auto found = folded.extract(id);
    // The timer of a trip that has just become overdue may not have gone off yet.
    const bool overdue = found && trip.status == TripStatus::kOpen &&
                         found.mapped().status == TripStatus::kMissingCheckOut;
    if (!overdue && (!found || found.mapped() != trip)) differing.insert(id);
  }
  for (const auto& [id, trip] : folded) differing.insert(id);
  if (differing.empty()) return;
  discrepancies.push_back(
      {Kind::kTrips,
       StrCat("trip ", *differing.begin(),
              differing.size() > 1 ? StrCat(" and ", differing.size() - 1, " more are") : " is",
              " not booked as the taps and the tariff say")});
}

bool IsOfFormat1(const Account& account, const Claim& claim) {
  return account.origin == Origin::kFormat1 || claim.number <= account.format_1_claims;
}

Cents ExcessOverTicket(const AccountContext& context, const Claim& claim) {
  const TicketShare* ticket = TicketOf(context.tariffs, claim);
  if (ticket == nullptr || claim.refunded() <= kNoCents) return kNoCents;
  const Days valid = IsOfFormat1(context.account, claim) ? ticket->valid : claim.ticket_valid;
  return claim.refunded() -
         std::clamp(LeftOfTicket(context, valid, claim), kNoCents, claim.refunded());
}

// The number of an earlier claim that release 1.0.0 may have paid again as `claim`, or zero. It no
// longer saw a claim whose departure had been dropped, which takes a month at least.
uint32_t MayRepeat(const AccountContext& context, const Claim& claim) {
  if (!IsOfFormat1(context.account, claim) || claim.confirmed || claim.ticket.empty() ||
      claim.amount <= kNoCents ||
      context.calendar().DateOf(claim.filed) < AddMonths(claim.travel_date, 1)) {
    return 0;
  }
  for (const uint32_t number : context.records.ClaimsWithoutStart(claim.travel_date - Days(3),
                                                                  claim.travel_date + Days(3))) {
    const Claim earlier = context.records.ReadClaim(number);
    const bool same_ticket =
        earlier.ticket == claim.ticket && earlier.ticket_price == claim.ticket_price;
    if (earlier.counts() && earlier.operator_id == claim.operator_id &&
        earlier.last_day == claim.last_day && (same_ticket || earlier.ticket.empty()) &&
        context.calendar().DateOf(earlier.filed) < context.calendar().DateOf(claim.filed)) {
      return number;
    }
  }
  return 0;
}

void SettleDoubtfulClaim(AccountContext& context, Claim claim, DoubtDecision decision,
                         const std::string& who) {
  const uint32_t earlier = MayRepeat(context, claim);
  if (earlier == 0) return;
  claim.confirmed = decision == DoubtDecision::kKeep;
  const Signature signature{
      who, StrCat(claim.confirmed ? "not " : "", "the same travel as claim ", earlier)};
  if (claim.confirmed) return MoveClaim(context, claim, claim.state, signature);
  MoveClaim(context, claim, claim.undecided() ? ClaimState::kRefused : ClaimState::kClawedBack,
            signature);
}

// By how much the refunds for the trips of a joint claim are above their fares.
Cents ExcessOverJourney(const AccountContext& context, const Claim& claim,
                        const std::vector<Claim>& claims) {
  const JointTravel& travel = claim.together;
  if (travel.first_check_in < context.account.forgotten.travel_before) return kNoCents;
  Cents excess;
  for (const Trip& trip :
       TripsBetween(context, travel.first_check_in, travel.last_check_in + Duration(1))) {
    if (trip.status != TripStatus::kComplete || trip.card != claim.card) continue;
    excess -= std::max(trip.fare(), kNoCents);
    for (const Claim& other : claims) {
      const bool within = other.together.length() <= travel.length();
      if (other.trip == trip.id && other.order == 0 && within) excess += other.refunded();
    }
  }
  return excess;
}

void CheckClaims(const AccountContext& context, const std::vector<Claim>& claims,
                 const TripsById* trips, std::vector<Discrepancy>& discrepancies) {
  std::map<uint32_t, Cents> by_trip;
  for (const Claim& claim : claims) {
    if (claim.kind != ClaimKind::kDelay) continue;
    const auto add = [&](Kind kind, const auto&... text) {
      discrepancies.push_back({kind, StrCat("claim ", claim.number, text...), claim.number});
    };
    const Cents refunded = claim.refunded();
    const Cents unsent = Unsent(context, claim);
    if (refunded < kNoCents) {
      add(Kind::kRefund, " was taken back twice, for ", context.currency().Format(-refunded));
    } else if (unsent > refunded) {
      add(Kind::kRefund, " refunds ", context.currency().Format(refunded), ", but ",
          context.currency().Format(unsent), " waits to go to the bank");
    } else if (const Cents excess = ExcessOverTicket(context, claim); excess > kNoCents) {
      add(Kind::kTicket, " refunds ", context.currency().Format(excess),
          " more than was left of its ticket");
    } else if (const uint32_t earlier = MayRepeat(context, claim)) {
      add(Kind::kDoubtfulClaim, " may be for the same travel as claim ", earlier,
          ", whose departure had been dropped");
    } else if (trips != nullptr && refunded > kNoCents && claim.trip != 0 && claim.order == 0 &&
               claim.start >= context.account.forgotten.travel_before) {
      if (!claim.together.empty()) {
        const Cents above = ExcessOverJourney(context, claim, claims);
        if (above > kNoCents) {
          add(Kind::kRefund, " brings the refunds for its journey to ",
              context.currency().Format(above), " above its fares");
        }
        continue;
      }
      const auto trip = trips->find(claim.trip);
      const bool whole = trip != trips->end() && trip->second.status == TripStatus::kComplete;
      const Cents fare = whole ? trip->second.fare() : kNoCents;
      by_trip[claim.trip] += refunded;
      if (by_trip[claim.trip] <= fare) continue;
      add(Kind::kRefund, " brings the refunds for trip ", claim.trip, " to ",
          context.currency().Format(by_trip[claim.trip]), ", above its fare of ",
          context.currency().Format(fare));
    }
  }
}

// The order with only the days before it was ended.
Order UpToItsEnd(const Calendar& calendar, Order order) {
  if (IsSet(order.ended))
    order.last_date = std::min(order.last_date, calendar.TravelDateOf(order.ended) - Days(1));
  return order;
}

// The days of `order` that an earlier order, which stood when it was sold, was paid for too.
Days DaysPaidTwice(const AccountContext& context, const Order& order) {
  const auto paid_back = [](const Order& it) { return IsSet(it.ended) && it.left() == kNoCents; };
  if (order.overlap_refunded || paid_back(order)) return Days();
  const Order later = UpToItsEnd(context.calendar(), order);
  std::set<TravelDate> days;
  for (uint32_t number = 1; number < order.number; ++number) {
    const Order stored = context.records.ReadOrder(number);
    Order as_it_was = stored;
    if (stored.ended > order.ordered) as_it_was.ended = {};
    const Order earlier = UpToItsEnd(context.calendar(), stored);
    if (Overlap(earlier, later) == Days() || paid_back(stored) ||
        !IsRunningOrWaiting(context.tariffs, as_it_was, order.ordered) ||
        StateOf(context.tariffs, stored, context.today()) == OrderState::kLapsed) {
      continue;
    }
    for (TravelDate day = std::max(earlier.first_date, later.first_date);
         day <= std::min(earlier.last_date, later.last_date); day += Days(1)) {
      days.insert(day);
    }
  }
  return Days(days.size());
}

void CheckOrders(const AccountContext& context, std::vector<Discrepancy>& discrepancies) {
  for (uint32_t number = 2; number <= context.account.orders; ++number) {
    const Days days = DaysPaidTwice(context, context.records.ReadOrder(number));
    if (days == Days()) continue;
    discrepancies.push_back({Kind::kOverlap,
                             StrCat("order ", number, " pays again for ", days.count(),
                                    " days that an earlier order of its product covers"),
                             number});
  }
}

void CheckClosedBalance(const AccountContext& context, std::vector<Discrepancy>& discrepancies) {
  const Account& account = context.account;
  if (!account.closed || !IsPrepaid(account.kind) || account.balance == kNoCents) return;
  if (account.balance > kNoCents) {
    discrepancies.push_back(
        {Kind::kClosedBalance,
         StrCat("it is closed, and ", context.currency().Format(account.balance),
                " is not paid out")});
  } else if (Unsent(context, EntryKind::kBalanceRefund, 0) > kNoCents) {
    discrepancies.push_back(
        {Kind::kClosedBalance,
         StrCat("it is closed and owes ", context.currency().Format(-account.balance),
                ", while its balance waits to be paid out")});
  }
}

// The reversals of release 1.0.0 that may have undone the wrong top-up, and are not settled.
std::map<uint32_t, Entry> DoubtfulReversals(const AccountContext& context,
                                            const OwnTopUps& own_top_ups) {
  const Account& account = context.account;
  std::map<uint32_t, Entry> doubtful;
  if (account.cards.size() < 2 || account.origin == Origin::kFormat2) return doubtful;
  ForEachEntry(context, 1, [&](const Entry& entry) {
    const bool old = account.origin == Origin::kFormat1 || entry.number <= account.format_1_entries;
    if (old && entry.kind == EntryKind::kTopUpReversal && entry.card != 0 &&
        own_top_ups(entry.card, entry.corrects).value_or(entry.amount) != entry.amount) {
      doubtful[entry.number] = entry;
    }
    doubtful.erase(entry.corrects);
    // Staff have reversed the earlier top-up as well.
    std::erase_if(doubtful, [&](const auto& it) {
      return entry.kind == EntryKind::kTopUpReversal && entry.card == it.second.card &&
             entry.document == it.second.corrects;
    });
    return true;
  });
  return doubtful;
}

void SettleReversal(AccountContext& context, const Entry& reversal, Cents earlier,
                    DoubtDecision decision, const std::string& who) {
  const bool wrong = decision == DoubtDecision::kCorrect;
  const Signature signature{who,
                            StrCat("entry ", reversal.number, " was meant for the top-up of ",
                                   context.currency().Format(wrong ? earlier : reversal.amount))};
  const uint32_t named = std::exchange(context.card, reversal.card);
  // An entry of no amount records that the reversal stands.
  Post(context, {.kind = EntryKind::kTopUp,
                 .debit = Book::kCash,
                 .credit = Book::kCard,
                 .amount = wrong ? reversal.amount : kNoCents,
                 .corrects = reversal.number,
                 .signature = signature});
  if (wrong) ReverseOwnTopUp(context, reversal.corrects, earlier, signature);
  context.card = named;
}

void RefundOverlap(AccountContext& context, Order order, const Signature& signature) {
  const Days twice = DaysPaidTwice(context, order);
  if (twice == Days()) return;
  const Days term = order.last_date - order.first_date + Days(1);
  const Cents refund = std::min(ShareOf(order.price, twice.count(), term.count()), order.left());
  order.overlap_refunded = true;
  if (refund > kNoCents) RefundOrder(context, order, refund, signature);
  context.records.Write(order);
}

}  // namespace

std::vector<Discrepancy> FindDiscrepancies(const AccountContext& context,
                                           const OwnTopUps& own_top_ups, bool check_trips) {
  std::vector<Discrepancy> discrepancies;
  const std::vector<Claim> claims = AllClaims(context);
  TripsById booked;
  for (Trip& trip : TripsBetween(context, Instant(), kForever)) booked[trip.id] = std::move(trip);
  const bool settled = !context.account.backlog.pending();
  if (check_trips && settled) CheckTrips(booked, FoldWholeHistory(context, claims), discrepancies);
  CheckClaims(context, claims, settled ? &booked : nullptr, discrepancies);
  CheckOrders(context, discrepancies);
  CheckClosedBalance(context, discrepancies);
  for (const auto& [number, entry] : DoubtfulReversals(context, own_top_ups)) {
    discrepancies.push_back(
        {Kind::kDoubtfulReversal,
         StrCat("entry ", number, " reversed the top-up of ",
                context.currency().Format(entry.amount), ", but the card's earlier top-up of ",
                context.currency().Format(*own_top_ups(entry.card, entry.corrects)),
                " has the same number"),
         number});
  }
  return discrepancies;
}

void Mend(AccountContext& context, const Discrepancy& discrepancy, const OwnTopUps& own_top_ups,
          DoubtDecision decision, const std::string& who) {
  const Signature signature{who, StrCat("mended: ", discrepancy.text)};
  switch (discrepancy.kind) {
    case Kind::kTrips:
      Reprice(context, Instant(), kForever, RevisionCause::kAccount);
      return;
    case Kind::kRefund:
    case Kind::kTicket: {
      Claim claim = context.records.ReadClaim(discrepancy.number);
      const Cents excess = ExcessOverTicket(context, claim);
      if (excess > kNoCents) {
        claim.amount -= excess;
        StrAppend(&claim.arithmetic, "; but earlier refunds leave ",
                  context.currency().Format(claim.amount), " (D3)");
      }
      MoveClaim(context, claim, claim.state, signature);
      if (claim.trip != 0) Reprice(context, claim.start, claim.start, RevisionCause::kClaim);
      return;
    }
    case Kind::kClosedBalance:
      return SettleClosedAccount(context, signature);
    case Kind::kOverlap:
      return RefundOverlap(context, context.records.ReadOrder(discrepancy.number), signature);
    case Kind::kDoubtfulClaim:
      if (decision == DoubtDecision::kUndecided) return;
      return SettleDoubtfulClaim(context, context.records.ReadClaim(discrepancy.number), decision,
                                 who);
    case Kind::kDoubtfulReversal:
      if (decision == DoubtDecision::kUndecided) return;
      const auto doubtful = DoubtfulReversals(context, own_top_ups);
      if (const auto found = doubtful.find(discrepancy.number); found != doubtful.end()) {
        const Entry& reversal = found->second;
        SettleReversal(context, reversal, *own_top_ups(reversal.card, reversal.corrects), decision,
                       who);
      }
  }
}

}  // namespace tapledger
