#include "server/engine/verify/verify_account.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/currency.h"
#include "server/engine/core/intake.h"
#include "server/engine/jobs/mending.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "server/engine/schema/sequences.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

template <typename T>
void MoveOnto(std::vector<T>& from, std::vector<T>& to) {
  to.insert(to.end(), std::make_move_iterator(from.begin()), std::make_move_iterator(from.end()));
}

class AccountVerifier {
 public:
  AccountVerifier(Transaction& snapshot, const std::string& id, Verification& result)
      : snapshot_(snapshot),
        store_(snapshot.store()),
        open_(snapshot, id, OpenAccount::kOwnRecord),
        account_(open_.account()),
        subject_(StrCat("card ", Quoted(id))),
        result_(result) {}

  void Check(EntrySums& sums) {
    const uint64_t faults_before = result_.damage.count;
    ++result_.cards;
    ReadHistory();
    CheckTaps();
    CheckEntries(sums);
    Expect("its balance", account_.balance, own_.Credit(Book::kCard));
    CheckTrips(sums);
    CheckBills();
    CheckPayouts();
    CheckClaims();
    CheckAdjustments();
    CheckIndex(Key(Table::kBacklogs, open_.id()), account_.backlog.pending(), "its backlog");
    if (account_.origin != Origin::kFormat1) {
      for (const std::string& key : open_.IndexKeys())
        CheckIndex(key, true, "a claim, a payout or an adjustment");
    }
    // The guarantees mean nothing on records that disagree.
    if (result_.damage.count > faults_before) return;
    FaultList& list =
        account_.origin == Origin::kFormat2 ? result_.damage : result_.left_by_format_1;
    for (const Discrepancy& discrepancy : FindDiscrepancies(snapshot_, open_))
      list.Add(subject_, discrepancy.text);
  }

 private:
  template <typename... Pieces>
  void Fault(const Pieces&... what) {
    result_.damage.Add(subject_, StrCat(what...));
  }

  void Expect(string_view what, Cents stated, Cents by_entries) {
    if (stated == by_entries) return;
    Fault(what, ": ", result_.currency.Format(stated), ", but by the entries ",
          result_.currency.Format(by_entries));
  }

  void CheckIndex(string_view key, bool wanted, string_view what) {
    if (store_.Get(key).has_value() != wanted) Fault(what, " is listed wrongly");
  }

  // Each accepted tap and each trip must be on the page on which a search by its time ends.
  void ReadHistory() {
    Instant latest_so_far;
    for (PageAddress address; address.number <= account_.page;) {
      const std::optional<string_view> bytes = store_.Get(PageKey(open_.id(), address));
      Page page;
      if (bytes ? !DecodePage(*bytes, page) : address != PageAddress()) {
        Fault("page ", address.number, " of its history is missing or damaged");
        page = {};
      }
      bool in_place = !IsSet(page.start.time) || page.start.time > latest_so_far;
      const auto place = [&](Instant time) {
        in_place &= time >= page.start.time;
        latest_so_far = std::max(latest_so_far, time);
      };
      for (const Tap& tap : page.taps) {
        if (tap.accepted()) place(tap.reading.time);
      }
      for (const TripRevision& revision : page.revisions) {
        place(revision.trip.start());
        in_place &= revision.page == address;
      }
      if (!in_place) Fault("page ", address.number, " of its history has travel of another time");
      MoveOnto(page.taps, history_.taps);
      MoveOnto(page.revisions, history_.revisions);
      MoveOnto(page.entries, history_.entries);
      const bool split = page.start.split_at > address.subpage;
      address = split ? PageAddress{address.number, page.start.split_at}
                      : PageAddress{address.number + 1};
    }
  }

  void CheckTaps() {
    result_.taps += history_.taps.size();
    std::vector<bool> numbers(account_.taps + size_t{1});
    absl::flat_hash_set<std::string> contents;
    for (const Tap& tap : history_.taps) {
      const uint32_t number = tap.reading.number;
      if (number == 0 || number > account_.taps || numbers[number]) {
        return Fault("tap ", number, " is there twice, or was never counted");
      }
      numbers[number] = true;
      if (!snapshot_.seen_taps().Has(store_, tap.id))
        Fault("tap ", number, " would be taken again as new");
      // Staff may run a conflicting tap as one of its own, and it is then recorded as admitted.
      const Key key = TapAnswerKey(open_.CardId(tap.reading.card), tap);
      if (!contents.insert(key.str()).second && !WasRunAgain(tap)) {
        Fault("tap ", number, " was counted twice");
      }
    }
    if (history_.taps.size() != account_.taps - account_.forgotten.taps) {
      Fault(history_.taps.size(), " of its ", account_.taps, " taps are there");
    }
  }

  bool WasRunAgain(Tap tap) {
    tap.asks = true;
    return store_.Get(TapAnswerKey(open_.CardId(tap.reading.card), tap)).has_value();
  }

  void CheckEntries(EntrySums& sums) {
    result_.entries += history_.entries.size();
    for (const Entry& entry : history_.entries) {
      own_.Add(entry);
      sums.totals[TotalsKey(entry).str()].Add(entry);
      result_.turnover += entry.amount;
    }
    const std::vector<Cents>& carried = account_.forgotten.carried;
    own_.books.resize(std::max(own_.books.size(), carried.size()));
    for (size_t book = 0; book < carried.size(); ++book) own_.books[book].credit += carried[book];
    sums.transfers += own_.Credit(Book::kTransfers);

    size_t number = account_.forgotten.entries;
    for (const Entry& entry : history_.entries) {
      if (entry.number != ++number || entry.corrects >= number || entry.amount < kNoCents) {
        return Fault("entry ", number, " is missing or malformed");
      }
    }
    if (number != account_.entries) {
      Fault(history_.entries.size(), " of its ", account_.entries, " entries are there");
    }
  }

  // Each trip must have all its revisions, and its entries must add up to what it costs or holds.
  void CheckTrips(EntrySums& sums) {
    std::map<uint32_t, Cents> charged;
    for (const Entry& entry : history_.entries) {
      if ((entry.kind >= EntryKind::kDeposit && entry.kind <= EntryKind::kRepricing) ||
          entry.kind == EntryKind::kWaiver) {
        charged[entry.trip] -= entry.CardChange();
      }
    }
    std::map<uint32_t, uint32_t> revisions;
    for (const TripRevision& revision : history_.revisions) {
      if (std::exchange(revisions[revision.trip.id], revision.revision) + 1 != revision.revision) {
        Fault("trip ", revision.trip.id, " lacks the revision before number ", revision.revision);
      }
    }
    Cents held;
    for (const TripRevision& revision : LatestRevisions(std::move(history_.revisions))) {
      const Trip& trip = revision.trip;
      const bool open = trip.status == TripStatus::kOpen;
      result_.trips += trip.status != TripStatus::kSuperseded ? 1 : 0;
      if (open) held += trip.held;
      if (CountsAsRevenue(trip)) {
        const Revenue revenue = RevenueOf(trip, snapshot_.calendar().TravelDateOf(trip.start()));
        sums.trips[revenue.group] += revenue.figures;
      }
      // Release 1.0.0 could keep a trip for longer than its entries. The next sweep drops it.
      if (account_.origin != Origin::kFormat2 && account_.forgotten.entries > 0 &&
          (history_.entries.empty() || trip.start() < history_.entries.front().time)) {
        continue;
      }
      Expect(StrCat("trip ", trip.id), open ? trip.held : trip.fare(), charged[trip.id]);
      charged.erase(trip.id);
    }
    Expect("its open trips' deposits", held, own_.Credit(Book::kDepositsHeld));
    if (IsSet(account_.forgotten.travel_before)) return;
    for (const auto& [trip, amount] : charged) Fault("trip ", trip, " has entries, and is gone");
  }

  void CheckBills() {
    Cents unbilled;
    for (const DraftBill& draft : account_.drafts) unbilled += draft.amount;
    if (!IsPrepaid(account_.kind)) Expect("what is not billed yet", unbilled, -account_.balance);

    std::map<TravelDate, Cents> lines;
    std::map<uint32_t, Cents> received;
    for (const Entry& entry : history_.entries) {
      if (IsSet(entry.bill_date)) lines[entry.bill_date] -= entry.CardChange();
      if (entry.kind == EntryKind::kPayment || entry.kind == EntryKind::kPaymentReversal) {
        received[entry.document] += entry.debit == Book::kCash ? entry.amount : -entry.amount;
      }
    }
    Cents unpaid;
    for (uint32_t number = 1; number <= account_.bills; ++number) {
      const Bill bill = open_.ReadBill(number);
      const std::string name = StrCat("bill ", number);
      const bool open = bill.state != BillState::kPaid;
      if (open) unpaid += bill.amount;
      CheckIndex(Key(Table::kUnpaidBills, bill.last_date, open_.id(), number), open, name);
      if (bill.first_entry <= account_.forgotten.entries) continue;
      Expect(name, bill.amount, lines[bill.last_date]);
      Cents paid;
      for (const Attempt& attempt : bill.attempts)
        paid += attempt.entry != 0 ? bill.amount : kNoCents;
      Expect(StrCat("the payments of ", name), paid, received[number]);
    }
    Expect("its unpaid bills", unpaid, -own_.Credit(Book::kReceivable));
  }

  void CheckPayouts() {
    Cents waiting;
    for (uint32_t number = 1; number <= account_.payouts; ++number) {
      const Payout payout = open_.ReadPayout(number);
      const std::string name = StrCat("payout ", number);
      const bool open = payout.state == PayoutState::kWaiting;
      if (open) waiting += payout.amount;
      Expect(name, payout.amount, Sum(payout.postings));
      CheckIndex(Key(Table::kWaitingPayouts, open_.id(), number), open, name);
    }
    Expect("its waiting payouts", waiting, own_.Credit(Book::kPayoutsDue));
  }

  void CheckClaims() {
    std::map<uint32_t, Cents> posted;
    for (const Entry& entry : history_.entries) {
      if (entry.debit == Book::kRefunds) posted[entry.document] += entry.amount;
      if (entry.credit == Book::kRefunds) posted[entry.document] -= entry.amount;
    }
    Cents refunds;
    for (uint32_t number = 1; number <= account_.claims; ++number) {
      const Claim claim = open_.ReadClaim(number);
      const std::string name = StrCat("claim ", number);
      CheckIndex(ClaimIndexKey(open_.id(), claim), true, name);
      if (claim.kind != ClaimKind::kDelay) continue;
      refunds += claim.refunded();
      Expect(name, claim.undecided() ? kNoCents : claim.amount, claim.refunded());
      if (account_.forgotten.entries == 0) Expect(name, claim.refunded(), posted[number]);
    }
    Expect("its delay refunds", refunds, -own_.Credit(Book::kRefunds));
  }

  // What waivers take off is checked with their trips.
  void CheckAdjustments() {
    std::map<uint32_t, Cents> posted;
    for (const Entry& entry : history_.entries) {
      if (entry.kind >= EntryKind::kGoodwill && entry.kind <= EntryKind::kRefundShare) {
        posted[entry.document] += entry.amount;
      }
    }
    Cents goodwill;
    for (uint32_t number = 1; number <= account_.adjustments; ++number) {
      const Adjustment adjustment = open_.ReadAdjustment(number);
      const std::string name = StrCat("adjustment ", number);
      CheckIndex(HeldAdjustmentKey(open_.id(), adjustment),
                 adjustment.state == AdjustmentState::kHeld, name);
      const bool booked = adjustment.state == AdjustmentState::kApplied && !adjustment.is_on_trip();
      if (booked && adjustment.kind == AdjustmentKind::kGoodwill) goodwill += adjustment.amount;
      if (!booked ||
          (IsSet(adjustment.asked) && adjustment.entries_before >= account_.forgotten.entries)) {
        Expect(name, booked ? adjustment.amount : kNoCents, posted[number]);
      }
    }
    Expect("its goodwill", goodwill, -own_.Credit(Book::kGoodwill));
  }

  Transaction& snapshot_;
  storage::Reader& store_;
  OpenAccount open_;
  const Account& account_;
  const std::string subject_;
  Verification& result_;
  Page history_;
  BookTotals own_;
};

}  // namespace

void VerifyAccount(Transaction& snapshot, const std::string& id, EntrySums& sums,
                   Verification& result) {
  AccountVerifier(snapshot, id, result).Check(sums);
}

}  // namespace tapledger
