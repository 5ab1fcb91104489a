#include "server/engine/schema/finance/batch_making.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "server/engine/schema/listings.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/mandates.h"
#include "server/rules/money/payouts.h"

namespace tapledger {
namespace {

// Format 1 kept no history with a mandate, but its batches tell it. They are read at most once.
class EarlierDebits {
 public:
  explicit EarlierDebits(storage::Reader& store) : store_(store) {}

  MandateHistory Of(const std::string& account, const Profile& profile) {
    const MandateHistory& own = profile.history;
    if (profile.mandate.empty() || IsSet(own.since) || !own.debits.empty()) return {};
    if (!std::exchange(read_, true)) ReadBatches();
    const auto found = by_mandate_.find(std::pair(account, profile.mandate));
    return found == by_mandate_.end() ? MandateHistory() : found->second;
  }

 private:
  void ReadBatches() {
    listings::BankBatches().Read(store_, [&](string_view /*place*/, const BankBatch& batch) {
      if (batch.kind != BatchKind::kInvoices || batch.cancelled) return true;
      for (const BatchItem& item : batch.items) {
        MandateHistory& history = by_mandate_[std::pair(item.account, item.party.mandate)];
        history.mandate = item.party.mandate;
        AddDebit(history, {batch.number, batch.execution_date, batch.creditor_id,
                           (batch.settled || item.booked) && !item.returned});
      }
      return true;
    });
  }

  storage::Reader& store_;
  bool read_ = false;
  // By account and mandate.
  absl::flat_hash_map<std::pair<std::string, std::string>, MandateHistory> by_mandate_;
};

Verdict CheckExecutionDate(const BankBatch& batch, Date today) {
  if (batch.execution_date < today) {
    return Refuse(Outcome::kTooLate, "R4", "the execution date has passed");
  }
  if (batch.execution_date == today && batch.kind == BatchKind::kInvoices) {
    return Refuse(Outcome::kTooLate, "R4", "a bank needs a debit by the day before its date");
  }
  if (batch.execution_date > AddMonths(today, 12)) {
    return Refuse(Outcome::kTooEarly, "R4", "the execution date is over a year away");
  }
  return {};
}

// Only what the bank's file needs.
Profile PartyOf(Profile profile) {
  profile.excluded_from.clear();
  profile.history = {};
  return profile;
}

}  // namespace

Profile BatchMaker::ProfileOf(OpenAccount& account, const Candidate& candidate) {
  Profile profile = account.ReadProfile();
  if (candidate.earlier.mandate == profile.mandate && profile.history.debits.empty()) {
    profile.history.debits = candidate.earlier.debits;
  }
  return profile;
}

bool BatchMaker::Admit(OpenAccount& account, const Candidate& candidate, Date date) {
  const Profile profile = ProfileOf(account, candidate);
  LeftOut left{account.current_card_id(), candidate.id.number};
  if (batch_.kind == BatchKind::kPayouts) {
    const Payout payout = account.ReadPayout(candidate.id.number);
    if (payout.state != PayoutState::kWaiting) return false;
    left.amount = payout.amount;
    left.reason = PayoutObstacle(account.context(), profile, payout);
  } else {
    const Bill bill = account.ReadBill(candidate.id.number);
    if (!AwaitsDebit(bill)) return false;
    left.amount = bill.amount;
    left.reason = DebitObstacle(profile, bill, account.context().today());
    if (left.reason.empty() && order_.skip_old_mandates) left.reason = WhyLapsed(profile, date);
  }
  if (left.reason.empty()) return true;
  if (++left_out_count_ <= kMaxListedLeftOut) left_out_.push_back(std::move(left));
  return false;
}

void BatchMaker::Choose(Transaction& snapshot) {
  const bool payouts = batch_.kind == BatchKind::kPayouts;
  const Date today = snapshot.calendar().DateOf(snapshot.now());
  EarlierDebits earlier(snapshot.store());
  const Listing<DocumentId> open = payouts ? listings::WaitingPayouts() : listings::UnpaidBills();
  open.Read(snapshot.store(), [&](string_view /*place*/, const DocumentId& id) {
    OpenAccount account(snapshot, id.account);
    Candidate candidate{id};
    Date invoiced;
    if (!payouts) {
      const Bill bill = account.ReadBill(id.number);
      if (!AwaitsDebit(bill)) return true;
      invoiced = snapshot.calendar().DateOf(bill.issued);
      candidate.earlier = earlier.Of(id.account, account.ReadProfile());
    }
    const Date date = FirstDebitDate(batch_.execution_date, today, invoiced, order_.notice).date;
    if (!Admit(account, candidate, date)) return true;
    more_wait_ = candidates_.size() == kMaxBatchItems;
    if (more_wait_) return false;
    newest_invoice_ = std::max(newest_invoice_, invoiced);
    candidates_.push_back(std::move(candidate));
    return true;
  });
}

void BatchMaker::AddPayout(OpenAccount& account, AccountContext& context, uint32_t number) {
  Payout payout = account.ReadPayout(number);
  const bool delay = payout.reason == EntryKind::kDelayRefund;
  std::string description = StrCat(delay ? "Delay refund, claim " : "Product refund, order ",
                                   payout.document, ", ", payout.operator_id);
  if (payout.reason == EntryKind::kBalanceRefund) description = "Balance of a closed card";
  batch_.items.push_back({account.id(), number, payout.amount, PartyOf(account.ReadProfile()),
                          std::move(description)});
  SendPayout(context, payout, batch_.number);
}

void BatchMaker::AddInvoice(OpenAccount& account, AccountContext& context,
                            const Candidate& candidate) {
  Profile profile = ProfileOf(account, candidate);
  const Bill bill = account.ReadBill(candidate.id.number);
  batch_.items.push_back({.account = account.id(),
                          .document = bill.number,
                          .amount = bill.amount,
                          .party = PartyOf(profile),
                          .description = StrCat("Invoice ", bill.number, ", travel up to ",
                                                FormatDate(bill.last_date)),
                          .former_creditor_id = FormerCreditorId(profile, batch_.creditor_id)});
  if (const std::string why = WhyLapsed(profile, batch_.execution_date); !why.empty()) {
    old_mandates_.push_back(StrCat("for card ", Quoted(account.current_card_id()), " ", why));
  }
  NotePresented(profile, {batch_.number, batch_.execution_date, batch_.creditor_id});
  account.Write(profile);
  PutInBatch(context, bill.number, batch_.number);
}

void BatchMaker::AddWarnings(const std::string& moved_because) {
  const std::string date = FormatDate(batch_.execution_date);
  if (!moved_because.empty()) {
    warnings_.push_back(StrCat("the date was moved from ", FormatDate(order_.batch.execution_date),
                               " to ", date, ": ", moved_because));
  } else if (!IsBankDay(batch_.execution_date)) {
    warnings_.push_back(StrCat("banks are closed on ", date, ": expect the money to go on ",
                               FormatDate(BankDayOnOrAfter(batch_.execution_date))));
  }
  if (!old_mandates_.empty()) {
    constexpr size_t kMaxNamed = 10;
    const size_t named = std::min(old_mandates_.size(), kMaxNamed);
    const size_t rest = old_mandates_.size() - named;
    warnings_.push_back(StrCat(
        "a mandate has lapsed if it was not used for ", kMandateMonths, " months, and ",
        absl::StrJoin(old_mandates_.begin(), old_mandates_.begin() + named, "; "),
        rest > 0 ? StrCat("; and so for ", rest, " more") : "",
        ": unless another system debited them in that time, cancel this batch and make it with ",
        "--skip-old-mandates"));
  }
  const auto amended = std::count_if(batch_.items.begin(), batch_.items.end(),
                                     [](auto& it) { return !it.former_creditor_id.empty(); });
  if (amended > 0) {
    warnings_.push_back(StrCat("the creditor id has changed for ", amended,
                               " of the debits, and the file says so as an amendment"));
  }
  if (more_wait_) {
    warnings_.push_back(
        StrCat("a batch holds ", kMaxBatchItems, " payments, and more are waiting: make another"));
  }
}

Verdict BatchMaker::Make(Transaction& transaction) {
  const Date today = transaction.calendar().DateOf(transaction.now());
  TL_RETURN_IF_REFUSED(CheckExecutionDate(batch_, today));
  DebitDate date{batch_.execution_date};
  if (batch_.kind == BatchKind::kInvoices) {
    date = FirstDebitDate(date.date, today, newest_invoice_, order_.notice);
  }
  batch_.execution_date = date.date;
  batch_.number = transaction.globals().bank_batches + 1;
  batch_.created = transaction.now();
  for (const Candidate& candidate : candidates_) {
    OpenAccount account(transaction, candidate.id.account);
    AccountContext& context = account.Change();
    if (Admit(account, candidate, date.date)) {
      if (batch_.kind == BatchKind::kPayouts) {
        AddPayout(account, context, candidate.id.number);
      } else {
        AddInvoice(account, context, candidate);
      }
    }
    account.Save();
  }
  if (batch_.items.empty()) {
    return Refuse(Outcome::kNotFound, "R4",
                  "nothing is waiting that has the bank details it needs");
  }
  ++transaction.globals().bank_batches;
  StoreBankBatch(transaction, batch_);
  AddWarnings(date.moved_because);
  return {};
}

}  // namespace tapledger
