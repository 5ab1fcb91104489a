#include "server/rules/forgetting.h"

#include <algorithm>

#include "server/rules/fold.h"
#include "server/rules/history.h"
#include "server/rules/products.h"

namespace tapledger {
namespace {

// Moves the items for which `drop` holds out of `from`.
template <typename T, typename Predicate>
std::vector<T> TakeOut(std::vector<T>& from, Predicate drop) {
  const auto kept_end = std::stable_partition(from.begin(), from.end(), std::not_fn(drop));
  std::vector<T> taken(std::make_move_iterator(kept_end), std::make_move_iterator(from.end()));
  from.erase(kept_end, from.end());
  return taken;
}

// A lane names its card's last stop. It can go once that tap is too old to join any other.
void ClearOldLanes(FoldState& state, Instant older_than, Date& since) {
  for (Lane& lane : state.lanes) {
    if (lane.last.time < older_than) lane = {};
    if (IsSet(lane.last.time)) KeptSince(since, lane.last.time);
  }
}

void ForgetClaimedTravel(Dossier& dossier, Instant before) {
  for (Claim& claim : AllClaims(dossier)) {
    if (!IsSet(claim.start)) continue;
    if (claim.start >= before || claim.undecided()) {
      KeptSince(dossier.account.travel_since, claim.start);
      continue;
    }
    claim.trip = 0;
    claim.start = {};
    claim.named_stop.clear();
    claim.evidence = {};
    dossier.records.Write(claim);
  }
}

void ForgetDocuments(Dossier& dossier, Instant before) {
  Records& records = dossier.records;
  Account& account = dossier.account;
  // Whether a document is to go. What is left of it is its number, and what verifying needs.
  const auto goes = [&](Instant last_change, bool over) {
    if (IsSet(last_change) && (!over || last_change >= before))
      KeptSince(account.money_since, last_change);
    return IsSet(last_change) && over && last_change < before;
  };
  for (uint32_t number = 1; number <= account.orders; ++number) {
    const Order order = records.ReadOrder(number);
    if (IsSet(order.ordered) && goes(dossier.calendar().StartOf(order.last_date), true)) {
      records.Write(Order{.number = number, .state = order.state, .ended = kEarliest});
    }
  }
  for (uint32_t number = 1; number <= account.bills; ++number) {
    const Bill bill = records.ReadBill(number);
    if (goes(bill.changed, bill.state == BillState::kPaid)) records.Write(Bill{number, bill.state});
  }
  for (uint32_t number = 1; number <= account.payouts; ++number) {
    const Payout payout = records.ReadPayout(number);
    if (goes(payout.changed, payout.state != PayoutState::kWaiting))
      records.Write(Payout{number, payout.state});
  }
  for (const Claim& claim : AllClaims(dossier)) {
    if (claim.steps.empty() || !goes(claim.steps.back().time, !claim.undecided())) continue;
    records.Write(Claim{
        .number = claim.number, .kind = claim.kind, .state = claim.state, .amount = claim.amount});
  }
}

}  // namespace

void ForgetTravel(Dossier& dossier, Instant before) {
  Account& account = dossier.account;
  Forgotten& forgotten = account.forgotten;
  before = forgotten.travel_before = std::max(before, forgotten.travel_before);
  // In an erasure, nothing stays for the sake of a later tap.
  const Instant joinable =
      before > dossier.now ? before : before - dossier.tariffs.longest_pairing() - Days(1);
  const std::vector<Holding> holdings = AllHoldings(dossier);
  const Rider rider{account.kind, account.cards, holdings};
  const uint32_t last_cut = std::max(PageAt(dossier, before).number, forgotten.travel_page);
  account.travel_since = {};

  // Refused taps are on the page of their arrival, so later pages may have some too.
  for (uint32_t number = forgotten.travel_page; number <= account.page; ++number) {
    Page page = dossier.records.ReadPage(number);
    Page dropped;
    dropped.taps = TakeOut(page.taps, [&](const Tap& tap) { return tap.reading.time < before; });
    dropped.revisions =
        TakeOut(page.revisions, [&](const TripRevision& it) { return it.trip.start() < before; });
    forgotten.taps += dropped.taps.size();
    const std::string start = Encode(page.start);
    if (number < last_cut) page.start = {.entries_before = page.start.entries_before};
    if (number == last_cut) {
      // The page now starts at the cut, with the fold as the dropped taps left it.
      std::vector<const Reading*> taps;
      for (const Tap& tap : dropped.taps) {
        if (tap.accepted()) taps.push_back(&tap.reading);
      }
      Fold(dossier.tariffs, rider, page.start.state).TakeAll(taps);
      page.start.time = before;
    }
    ClearOldLanes(page.start.state, joinable, account.travel_since);
    for (const Tap& tap : page.taps) KeptSince(account.travel_since, tap.reading.time);
    if (!dropped.taps.empty() || !dropped.revisions.empty() || Encode(page.start) != start) {
      dossier.records.Rewrite(number, page, dropped);
    }
  }
  forgotten.travel_page = last_cut;
  account.last_tap = std::max(account.last_tap, before - Duration(1));

  EndForgottenTrips(account);
  ClearOldLanes(account.fold, joinable, account.travel_since);
  account.live.erase(
      std::remove_if(account.live.begin(), account.live.end(),
                     [&](const TripRevision& it) { return it.trip.start() < before; }),
      account.live.end());
  std::erase_if(account.habit_checks, [&](const HabitCheck& it) { return it.trip_start < before; });
  if (account.last_claimed < before) account.last_claimed = {};
  ForgetClaimedTravel(dossier, before);
}

void ForgetMoney(Dossier& dossier, Instant before) {
  Account& account = dossier.account;
  Forgotten& forgotten = account.forgotten;
  account.money_since = {};
  for (;; ++forgotten.money_page) {
    Page page = dossier.records.ReadPage(forgotten.money_page);
    Page dropped;
    dropped.entries =
        TakeOut(page.entries, [&](const Entry& entry) { return entry.time < before; });
    dropped.events =
        TakeOut(page.events, [&](const CardEvent& event) { return event.time < before; });
    for (const Entry& entry : dropped.entries) {
      const auto debit = static_cast<size_t>(entry.debit);
      const auto credit = static_cast<size_t>(entry.credit);
      forgotten.carried.resize(std::max({forgotten.carried.size(), debit + 1, credit + 1}));
      forgotten.carried[debit] -= entry.amount;
      forgotten.carried[credit] += entry.amount;
      ++forgotten.entries;
    }
    if (!dropped.entries.empty() || !dropped.events.empty()) {
      dossier.records.Rewrite(forgotten.money_page, page, dropped);
    }
    if (!page.entries.empty()) KeptSince(account.money_since, page.entries.front().time);
    if (!page.events.empty()) KeptSince(account.money_since, page.events.front().time);
    if (IsSet(account.money_since) || forgotten.money_page == account.page) break;
  }
  ForgetDocuments(dossier, before);
}

}  // namespace tapledger
