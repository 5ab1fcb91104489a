#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "server/rules/model/tap.h"
#include "server/rules/model/trip.h"
#include "server/tariff/terms.h"

namespace tapledger {

struct Card {
  // Empty for the account's first card, whose id is the account's.
  std::string id;
  bool blocked = false;
  // The last day on which it is valid.
  Date expires;
  Instant replaced;
  TL_FIELDS(id, blocked, expires, replaced)
};

// The time for which a loaded product counts.
struct Holding {
  uint32_t order = 0;
  Name product;
  Instant from;
  Instant until;
  TL_FIELDS(order, product, from, until)
};

// The travel dates on which an account's rider is in a category.
struct CategoryPeriod {
  static constexpr TravelDate kNoEnd{floor<Days>(kForever.time_since_epoch())};

  Name category;
  // Not set if it has no start.
  TravelDate first;
  TravelDate last;
  TL_FIELDS(category, first, last)
};

// A cap in the day, week or month that ends on `last_date`.
struct CapPeriodId {
  Name cap;
  TravelDate last_date;
  TL_FIELDS(cap, last_date)
  bool operator==(const CapPeriodId&) const = default;
};

// What the next trip may continue. A journey under rule F1 has a vehicle, and one that the feed's
// fares price (rule G2) has legs.
struct Journey {
  Vehicle vehicle{};
  Instant started;
  Instant last_check_out;
  TariffUnits units;
  // The product that discounted its last part, if leaving that one's area ends it (rule P3).
  Name bound_to;
  std::vector<FeedLeg> legs;
  // What that version of the tariff makes of the legs, and what they cost the rider before caps.
  uint32_t tariff_version = 0;
  Cents total;
  Cents paid;
  // The caps that its legs have counted towards.
  std::vector<CapPeriodId> caps;
  TL_FIELDS(vehicle, started, last_check_out, units, bound_to, legs, tariff_version, total, paid,
            caps)
  bool operator==(const Journey&) const = default;
};

// Where one card stands in the fold.
struct CardState {
  // The last counted tap, with its direction settled.
  Reading last;
  // Set while `last` is a check-in that a check-out may yet join: the end of its longest trip.
  Instant open_until;
  Journey journey;
  TL_FIELDS(last, open_until, journey)
  bool operator==(const CardState&) const = default;
};

// What has been paid towards a cap in the day, week or month that ends on `last_date`.
struct CapCount {
  Name cap;
  TravelDate last_date;
  Cents spent;
  // What the cap has taken off. A fare below zero comes off this first.
  Cents waived;
  TL_FIELDS(cap, last_date, spent, waived)
  bool operator==(const CapCount&) const = default;
};

using CapCounts = std::vector<CapCount>;

// All that the taps so far pass on to the next one.
struct FoldState {
  absl::InlinedVector<CardState, 1> card_states;
  CapCounts caps;
  TL_FIELDS(card_states, caps)
  bool operator==(const FoldState&) const = default;
};

// A bill that is still gathering entries.
struct DraftBill {
  TravelDate last_date;
  Instant issue_at;
  Cents amount;
  uint32_t first_entry = 0;
  // Whether a timer is set for it alone.
  bool has_timer = false;
  TL_FIELDS(last_date, issue_at, amount, first_entry, has_timer)
};

// An incomplete trip that may be completed unasked.
struct HabitCheck {
  Instant due;
  Instant trip_start;
  uint32_t trip = 0;
  TL_FIELDS(due, trip_start, trip)
};

// What staff have credited and charged on one travel date without a second person (rule R5).
struct Unapproved {
  TravelDate date;
  Cents credits;
  Cents charges;
  TL_FIELDS(date, credits, charges)
};

// What an operator has refunded on an account's claims, and how much of that it has charged back
// as a share (rule R5). It is kept from the first share on.
struct SharedRefunds {
  Name operator_id;
  Cents refunded;
  Cents charged;
  // The first so many claims are not in `refunded` yet. Adding them up may take several turns.
  uint32_t uncounted = 0;
  TL_FIELDS(operator_id, refunded, charged, uncounted)
};

// What has been dropped from an account's history, as its time ran out or it was erased.
struct Forgotten {
  // No tap or trip before this is kept, and none on a page before this.
  Instant travel_before;
  uint32_t travel_page = 0;
  uint32_t taps = 0;
  // The first so many entries are gone, and with them all on the pages before this.
  uint32_t entries = 0;
  uint32_t money_page = 0;
  // What those entries came to, by Book, as credit less debit.
  std::vector<Cents> carried;
  TL_FIELDS(travel_before, travel_page, taps, entries, money_page, carried)
};

// Repricing that was too much for one turn of the engine, and goes on in the next ones. Until it
// ends, the trips from `from` on and the fold's stored states after it may be out of date.
struct Backlog {
  Instant from;
  // None if there is no backlog.
  RevisionCause cause{};
  TL_FIELDS(from, cause)

  bool pending() const { return cause != RevisionCause{}; }
};

// The work that late taps have cost on one travel date, beyond their own allowance.
struct LateWork {
  TravelDate date;
  uint64_t work = 0;
  TL_FIELDS(date, work)
};

// The format of the store in which an account began.
enum class Origin : uint8_t {
  // Unchanged since. Its claims and payouts are not in the account's index yet.
  kFormat1,
  // Begun in format 1, and indexed since.
  kRaised,
  kFormat2,
};

// What a card pays from: one card, or one and those that replaced it. This is all that a tap in
// order reads, and it does not grow with the account's history.
struct Account {
  CardKind kind{};
  Cents balance;
  absl::InlinedVector<Card, 1> cards;
  FoldState fold;
  // The trips of the check-ins that the fold still waits on, as they are booked.
  absl::InlinedVector<TripRevision, 1> live;
  // Products that have run out are dropped; the orders keep them.
  absl::InlinedVector<Holding, 1> holdings;
  absl::InlinedVector<DraftBill, 2> drafts;
  std::vector<HabitCheck> habit_checks;
  // The latest time of an accepted tap, and the latest start of a trip with a claim.
  Instant last_tap;
  Instant last_claimed;
  // When something is next to be done, if ever, and when the timer that is set for it goes off.
  Instant due;
  Instant wakes;
  // The newest page of history, and how many facts it holds.
  uint32_t page = 0;
  uint32_t page_facts = 0;
  // How many of each it has had.
  uint32_t taps = 0;
  uint32_t entries = 0;
  uint32_t orders = 0;
  uint32_t claims = 0;
  uint32_t bills = 0;
  uint32_t payouts = 0;
  // Of its first bills, this many are paid; and of the rest, this many have failed.
  uint32_t bills_settled = 0;
  uint32_t bills_failed = 0;
  // False while it is only known from taps, and its kind is a guess (rule A2).
  bool opened = false;
  bool closed = false;
  // No travel detail, and no money record, that is kept is older than this.
  Date travel_since;
  Date money_since;
  Forgotten forgotten;
  // For a card that replaced another: the account that it pays from. The rest is then unused.
  std::string pays_from;
  Origin origin{};
  // How many entries and claims it had when it was raised from format 1.
  uint32_t format_1_entries = 0;
  uint32_t format_1_claims = 0;
  Backlog backlog;
  LateWork late_work;
  // In order of time, and none overlaps another.
  std::vector<CategoryPeriod> categories;
  // Whether it has ever had a claim for several trips together.
  bool joint_claims = false;
  // How many adjustments it has had, and the time of the latest tap that one of them is about.
  uint32_t adjustments = 0;
  Instant last_waived;
  Unapproved unapproved;
  std::vector<SharedRefunds> shared_refunds;
  TL_FIELDS(last_tap, due, wakes, page, kind, travel_since, money_since, balance, cards, fold, live,
            holdings, drafts, page_facts, taps, entries, opened, orders, bills, bills_settled,
            claims, last_claimed, payouts, bills_failed, habit_checks, pays_from, closed, forgotten,
            origin, format_1_entries, format_1_claims, backlog, late_work, categories, joint_claims,
            adjustments, last_waived, unapproved, shared_refunds)
};

// Notes in `since` that something of that time is now kept.
inline void KeptSince(Date& since, Instant time) {
  const Date day(floor<Days>(time.time_since_epoch()));
  if (!IsSet(since) || day < since) since = day;
}

}  // namespace tapledger
