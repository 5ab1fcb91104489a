// What an account has beside its trips and entries. Each kind is numbered in its account, from 1.

#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "server/rules/model/entry.h"
#include "server/rules/model/outcome.h"
#include "server/tariff/terms.h"
#include "server/timetable/route.h"

namespace tapledger {

// What one entry added to a claim's refund or to a payout. Entry zero stands for the sum of older
// entries: those of format 1, and those that no longer fit.
struct Posting {
  uint32_t entry = 0;
  Cents amount;
  TL_FIELDS(entry, amount)
};

inline void AddPosting(std::vector<Posting>& postings, Posting posting) {
  constexpr size_t kMaxPostings = 16;
  if (postings.size() == kMaxPostings) {
    postings[1] = {0, postings[0].amount + postings[1].amount};
    postings.erase(postings.begin());
  }
  postings.push_back(posting);
}

inline Cents Sum(const std::vector<Posting>& postings) {
  Cents sum;
  for (const Posting& posting : postings) sum += posting.amount;
  return sum;
}

// One use of a mandate, in a bank batch.
struct Debit {
  uint32_t batch = 0;
  Date date;
  std::string creditor_id;
  bool collected = false;
  TL_FIELDS(batch, date, creditor_id, collected)
};

// A return that stops debits, with the bank details that were debited.
struct DebitStop {
  std::string code;
  std::string iban;
  std::string mandate;
  Date signed_on;
  TL_FIELDS(code, iban, mandate, signed_on)
};

// What has happened under a mandate. It stays until another mandate is given, so that taking one
// off a card and putting it back does not revive it. mandates.h has its rules.
struct MandateHistory {
  // Empty for a mandate of format 1 under which nothing has happened since.
  std::string mandate;
  Date signed_on;
  // When the store got the mandate. Format 1 did not keep this, nor its debits.
  Date since;
  // The latest few, in the order of their batches.
  std::vector<Debit> debits;
  // The latest few, of the account's earlier mandates too.
  std::vector<DebitStop> stops;
  TL_FIELDS(mandate, signed_on, since, debits, stops)
};

// What is seldom needed of an account.
struct Profile {
  std::string holder;
  std::string iban;
  // The holder's consent to direct debits.
  std::string mandate;
  Date mandate_signed;
  std::vector<std::string> excluded_from;
  // The IBAN has changed under the same mandate, and no debit has told the bank yet.
  bool mandate_amended = false;
  // Counts how often the bank details have been set.
  uint32_t version = 0;
  MandateHistory history;
  TL_FIELDS(holder, iban, mandate, mandate_signed, excluded_from, mandate_amended, version, history)
};

enum class OrderState : uint8_t {
  kOrdered = 1,
  kLoaded,
  kCancelled,
  kStopped,
  kEnded,
  kRevoked,
  // Never stored: it follows from the date. See StateOf in products.h.
  kLapsed,
};

struct Order {
  uint32_t number = 0;
  OrderState state{};
  std::string product;
  std::string seller;
  Term term{};
  TravelDate first_date;
  TravelDate last_date;
  Cents price;
  Instant ordered;
  Instant loaded;
  Instant ended;
  // All that was refunded on it, for delays too.
  Cents refunded;
  uint32_t sale_entry = 0;
  // Release 1.0.0 sold it for days that an earlier order covered, and those have been refunded.
  bool overlap_refunded = false;
  // It had lapsed when its days were sold again, so no correction of the tariff brings it back.
  bool stays_lapsed = false;
  // What it got out of the refund of that earlier order, for the days that it then covered alone.
  Cents repaid;
  TL_FIELDS(number, state, product, seller, term, first_date, last_date, price, ordered, loaded,
            ended, refunded, sale_entry, overlap_refunded, stays_lapsed, repaid)

  // What can still be refunded.
  Cents left() const { return std::max(price + repaid - refunded, kNoCents); }
};

enum class BillState : uint8_t { kDue = 1, kPaid, kFailed };

// One try at collecting a bill. One without a name stands for all such.
struct Attempt {
  std::string id;
  // The entry that booked its money, unless it has failed.
  uint32_t entry = 0;
  TL_FIELDS(id, entry)
};

// A day's debit or a month's invoice. Its amount and its lines never change.
struct Bill {
  uint32_t number = 0;
  BillState state{};
  bool invoice = false;
  TravelDate last_date;
  // Below zero when money goes back.
  Cents amount;
  Instant issued;
  Instant overdue;
  // Its lines are the entries from `first_entry` to `entry` that carry its date.
  uint32_t first_entry = 0;
  uint32_t entry = 0;
  // The last that was reported comes last.
  std::vector<Attempt> attempts;
  // A refund has paid it.
  bool offset = false;
  // The bank batch that is collecting it, if any.
  uint32_t batch = 0;
  Instant changed;
  // How many tariff versions there were when it was issued. No later one changes its VAT.
  uint32_t tariffs = 0;
  TL_FIELDS(number, state, invoice, last_date, amount, issued, overdue, first_entry, entry,
            attempts, offset, batch, changed, tariffs)
};

enum class PayoutState : uint8_t { kWaiting = 1, kSent, kCancelled };

// Money that goes to the rider's bank. payouts.h has its state machine.
struct Payout {
  uint32_t number = 0;
  // These two are derived from `postings` and `sent_entry` whenever it is stored.
  PayoutState state{};
  Cents amount;
  // The kind and document of the entry that made it owed.
  EntryKind reason{};
  uint32_t document = 0;
  std::string operator_id;
  Instant created;
  uint32_t batch = 0;
  uint32_t sent_entry = 0;
  // It came back from the account's IBAN, and waits while the profile is at `bounced_version`.
  bool bounced = false;
  Instant changed;
  std::vector<Posting> postings;
  uint32_t bounced_version = 0;
  TL_FIELDS(number, state, amount, reason, document, operator_id, created, batch, sent_entry,
            bounced, changed, postings, bounced_version)
};

enum class ClaimKind : uint8_t { kCheckOut = 1, kDelay };
enum class Channel : uint8_t { kOnline = 1, kDesk, kUnasked };
enum class ClaimState : uint8_t {
  kWaiting = 1,
  kHeld,
  kHonoured,
  kRefused,
  kRejected,
  kClawedBack
};

// What is known of how a trip ran, or several trips together (rules D5 and D6).
struct DelayEvidence {
  // The first trip that this is about. Zero while its day's times are not in.
  uint32_t trip = 0;
  Instant check_out;
  // These two, `overtaken`, `missing` and `doubt` are those of Running, in day_timetable.h.
  Route planned;
  Route actual;
  // An exclusion that covers the travel, if any.
  DelayCause cause{};
  std::string exclusion;
  // The stops of its first and last tap. Format 1 did not keep them.
  std::string from;
  std::string to;
  Route overtaken;
  std::string missing;
  std::string doubt;
  TL_FIELDS(trip, check_out, planned, actual, cause, exclusion, from, to, overtaken, missing, doubt)
};

// The trips of one journey that a claim is for together (rule D6).
struct JointTravel {
  Instant first_check_in;
  Instant last_check_in;
  Instant last_check_out;
  TL_FIELDS(first_check_in, last_check_in, last_check_out)

  bool empty() const { return !IsSet(first_check_in); }
  Duration length() const { return last_check_out - first_check_in; }
};

// A step in a claim's life.
struct ClaimStep {
  Instant time;
  ClaimState state{};
  Cents amount;
  Signature signature;
  TL_FIELDS(time, state, amount, signature)
};

// A request for a refund. claim_states.h has its state machine.
struct Claim {
  uint32_t number = 0;
  ClaimKind kind{};
  ClaimState state{};
  Channel channel{};
  uint32_t card = 0;
  Instant filed;
  std::string scheme;
  std::string operator_id;
  // The trip's id and start; or, without taps, zero and the planned departure.
  uint32_t trip = 0;
  Instant start;
  Date last_day;
  Date decide_by;
  // What it is worth now. Below zero when a bank card pays the rest. For a delay claim that has
  // been decided, it equals refunded().
  Cents amount;
  std::string arithmetic;
  // For a forgotten check-out.
  std::string named_stop;
  // For a delay: `percent` of one of `journeys` parts of the price.
  std::string ticket;
  Cents ticket_price;
  uint32_t order = 0;
  bool desk_gave_delay = false;
  Minutes delay{};
  int percent = 0;
  int journeys = 0;
  DelayEvidence evidence;
  // The entry that paid it.
  uint32_t entry = 0;
  std::vector<ClaimStep> steps;
  // The entries that make up a delay's refund.
  std::vector<Posting> postings;
  // For a claim that staff stopped: what had been paid by then, and the most that it can be worth.
  Cents kept;
  // A delay's travel date. It outlasts `start`, so that the travel is never refunded again.
  TravelDate travel_date;
  // It looks like an earlier claim, and staff have found that it is for other travel.
  bool confirmed = false;
  // For how long its ticket was valid when it was judged. Format 1 did not keep this.
  Days ticket_valid{};
  // Empty if it is for its own trip alone.
  JointTravel together;
  // The delay that made its trip an overstay, by which the fold lets the trip last longer (D3).
  Minutes excused{};
  // The day from which it is listed for the desk if it still waits.
  Date desk_date;
  // The claim that had refunded its trip together with others. It refunds only what is more.
  uint32_t tops_up = 0;
  TL_FIELDS(number, kind, state, channel, card, filed, scheme, operator_id, trip, start, last_day,
            decide_by, amount, arithmetic, named_stop, ticket, ticket_price, order, desk_gave_delay,
            delay, percent, journeys, evidence, entry, steps, postings, kept, travel_date,
            confirmed, ticket_valid, together, excused, desk_date, tops_up)

  Cents refunded() const { return Sum(postings); }

  // A claim that the rules refused does not use up the one claim that a trip has (rule V5).
  bool counts() const { return state != ClaimState::kRefused; }
  bool undecided() const { return state == ClaimState::kWaiting || state == ClaimState::kHeld; }
};

}  // namespace tapledger
