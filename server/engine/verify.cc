#include "server/engine/verify.h"

#include <map>

#include "common/numbers.h"
#include "server/engine/open_account.h"
#include "server/engine/page_codec.h"
#include "server/engine/sequences.h"
#include "server/engine/snapshot.h"
#include "server/rules/history.h"
#include "storage/store.h"

namespace tapledger {
namespace {

class Verifier {
 public:
  explicit Verifier(Transaction& snapshot) : store_(snapshot.store()) {}

  void CheckAccount(const std::string& id) {
    subject_ = StrCat("card ", Quoted(id));
    ++result_.cards;
    const auto account = LoadKnown<Account>(store_, Key(Table::kAccounts, id));
    const Page history = WholeHistory(id, account);
    CheckTaps(account, history.taps);
    BookTotals own;
    for (const Entry& entry : history.entries) {
      own.Add(entry);
      totals_[TotalsKey(entry).str()].Add(entry);
      result_.turnover += entry.amount;
    }
    const std::vector<Cents>& carried = account.forgotten.carried;
    own.books.resize(std::max(own.books.size(), carried.size()));
    for (size_t book = 0; book < carried.size(); ++book) own.books[book].credit += carried[book];
    CheckEntries(account, history.entries);
    Expect("its balance", account.balance, own.Credit(Book::kCard));
    Expect("its open trips' deposits", CheckTrips(account, history),
           own.Credit(Book::kDepositsHeld));
    CheckDocuments(id, account, own);
    transfers_ += own.Credit(Book::kTransfers);
  }

  Verification Finish() {
    subject_ = "the books";
    Expect("balances on their way between cards", kNoCents, transfers_);
    store_.Scan(Key(Table::kForgottenTotals).range(), [&](string_view key, string_view value) {
      const std::string total = StrCat(string_view(Key(Table::kTotals)), key.substr(1));
      totals_[total].Add(Parse<BookTotals>(store_, key, value));
      return true;
    });
    store_.Scan(Key(Table::kTotals).range(), [&](string_view key, string_view value) {
      KeyParts parts(key);
      subject_ = StrCat("the books of ", FormatDate(parts.Day()));
      StrAppend(&subject_, ", operator ", Quoted(parts.Text()));
      if (Parse<BookTotals>(store_, key, value).books != totals_[std::string(key)].books) {
        Fault("the totals are not the sum of the entries");
      }
      totals_.erase(std::string(key));
      return true;
    });
    for (const auto& [key, totals] : totals_) {
      subject_ = StrCat("the books of ", FormatDate(KeyParts(key).Day()));
      Fault("there are entries, but no totals");
    }
    return std::move(result_);
  }

 private:
  void Fault(string_view what) {
    if (++result_.fault_count <= Verification::kMostListed) {
      result_.faults.push_back(StrCat(subject_, ": ", what));
    }
  }

  void Expect(string_view what, Cents stated, Cents by_entries) {
    if (stated == by_entries) return;
    Fault(
        StrCat(what, ": ", FormatEuros(stated), ", but by the entries ", FormatEuros(by_entries)));
  }

  Page WholeHistory(const std::string& id, const Account& account) {
    Page history;
    for (uint32_t number = 0; number <= account.page; ++number) {
      const std::optional<string_view> bytes = store_.Get(Key(Table::kPages, id, number));
      if (bytes ? !DecodePage(*bytes, history) : number > 0) {
        Fault(StrCat("page ", number, " of its history is missing or damaged"));
      }
    }
    return history;
  }

  void CheckTaps(const Account& account, const std::vector<Tap>& taps) {
    result_.taps += taps.size();
    std::vector<bool> numbers(account.taps + size_t{1});
    for (const Tap& tap : taps) {
      const uint32_t number = tap.reading.number;
      if (number == 0 || number > account.taps || numbers[number]) {
        return Fault(StrCat("tap ", number, " is there twice, or was never counted"));
      }
      numbers[number] = true;
      if (!WasSeen(store_, tap.id)) Fault(StrCat("tap ", number, " would be taken again as new"));
    }
    if (taps.size() != account.taps - account.forgotten.taps)
      Fault(StrCat(taps.size(), " of its ", account.taps, " taps are there"));
  }

  void CheckEntries(const Account& account, const std::vector<Entry>& entries) {
    result_.entries += entries.size();
    for (size_t i = 0; i < entries.size(); ++i) {
      const Entry& entry = entries[i];
      const size_t number = account.forgotten.entries + i + 1;
      if (entry.number != number || entry.corrects >= number || entry.amount < kNoCents) {
        return Fault(StrCat("entry ", number, " is missing or malformed"));
      }
    }
    if (entries.size() != account.entries - account.forgotten.entries) {
      Fault(StrCat(entries.size(), " of its ", account.entries, " entries are there"));
    }
  }

  // Each trip's entries must add up to what it costs or holds. Returns the deposits held.
  Cents CheckTrips(const Account& account, const Page& history) {
    std::map<uint32_t, Cents> charged;
    for (const Entry& entry : history.entries) {
      if (entry.kind >= EntryKind::kDeposit && entry.kind <= EntryKind::kRepricing) {
        charged[entry.trip] -= entry.CardChange();
      }
    }
    Cents held;
    for (const TripRevision& revision : LatestRevisions(history.revisions)) {
      const Trip& trip = revision.trip;
      const bool open = trip.status == TripStatus::kOpen;
      result_.trips += trip.status != TripStatus::kSuperseded ? 1 : 0;
      if (open) held += trip.held;
      Expect(StrCat("trip ", trip.id), open ? trip.held : trip.fare(), charged[trip.id]);
      charged.erase(trip.id);
    }
    if (IsSet(account.forgotten.travel_before)) return held;
    for (const auto& [trip, amount] : charged)
      Fault(StrCat("trip ", trip, " has entries, and is gone"));
    return held;
  }

  void CheckIndex(const Key& key, bool wanted, string_view what, uint32_t number) {
    if (store_.Get(key).has_value() != wanted)
      Fault(StrCat(what, " ", number, " is listed wrongly"));
  }

  void CheckDocuments(const std::string& id, const Account& account, const BookTotals& own) {
    Cents unbilled;
    for (const DraftBill& draft : account.drafts) unbilled += draft.amount;
    if (!IsPrepaid(account.kind)) Expect("what is not billed yet", unbilled, -account.balance);

    Cents unpaid;
    for (uint32_t number = 1; number <= account.bills; ++number) {
      const auto bill = LoadKnown<Bill>(store_, Key(Table::kBills, id, number));
      const bool open = bill.state != BillState::kPaid;
      if (open) unpaid += bill.amount;
      CheckIndex(Key(Table::kUnpaidBills, bill.last_date, id, number), open, "bill", number);
    }
    Expect("its unpaid bills", unpaid, -own.Credit(Book::kReceivable));

    Cents waiting;
    for (uint32_t number = 1; number <= account.payouts; ++number) {
      const auto payout = LoadKnown<Payout>(store_, Key(Table::kPayouts, id, number));
      const bool open = payout.state == PayoutState::kWaiting;
      if (open) waiting += payout.amount;
      CheckIndex(Key(Table::kWaitingPayouts, id, number), open, "payout", number);
    }
    Expect("its waiting payouts", waiting, own.Credit(Book::kPayoutsDue));

    Cents refunds;
    for (uint32_t number = 1; number <= account.claims; ++number) {
      const auto claim = LoadKnown<Claim>(store_, Key(Table::kClaims, id, number));
      if (claim.kind == ClaimKind::kDelay && !claim.undecided()) refunds += claim.amount;
      CheckIndex(ClaimIndexKey(id, claim), true, "claim", number);
    }
    Expect("its delay refunds", refunds, -own.Credit(Book::kRefunds));
  }

  storage::Reader& store_;
  Verification result_;
  std::string subject_;
  std::map<std::string, BookTotals> totals_;
  Cents transfers_;
};

}  // namespace

Verification VerifyBooks(Transaction& snapshot, const std::function<void(uint64_t)>& progress) {
  Verifier verifier(snapshot);
  uint64_t done = 0;
  ForEachCard(snapshot.store(), "", [&](const std::string& id) {
    verifier.CheckAccount(id);
    if (progress) progress(++done);
    return true;
  });
  return verifier.Finish();
}

absl::StatusOr<Verification> VerifyStore(storage::StoreOptions options,
                                         const std::function<void(uint64_t)>& progress) {
  DescribeTables(options);
  options.serving = false;
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<storage::Store> store, storage::Store::Open(options));
  TL_RETURN_IF_ERROR(store->VerifyFiles());
  TariffStore tariffs;
  Verification verification;
  TL_RETURN_IF_ERROR(ReadSnapshot(store->Read(), tariffs, Instant(), [&](Transaction& snapshot) {
    verification = VerifyBooks(snapshot, progress);
    return absl::OkStatus();
  }));
  return verification;
}

}  // namespace tapledger
