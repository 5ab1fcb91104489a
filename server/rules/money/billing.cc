#include "server/rules/money/billing.h"

#include <algorithm>

#include "server/rules/model/history.h"
#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"

namespace tapledger {
namespace {

constexpr size_t kMaxAttempts = 100;

void SetState(AccountContext& context, Bill& bill, BillState state,
              const Signature& signature = {}) {
  Account& account = context.account;
  const bool failed_before = bill.state == BillState::kFailed;
  const bool failed = state == BillState::kFailed;
  bill.state = state;
  bill.changed = context.now;
  context.records.Write(bill);
  // Money that could not be paid back is no reason to turn a rider away.
  if (failed != failed_before && bill.amount > kNoCents) {
    account.bills_failed = failed ? account.bills_failed + 1 : account.bills_failed - 1;
    context.Note(CardEvent{failed ? CardChange::kPaymentFailed : CardChange::kPaymentMade,
                           context.now, static_cast<uint32_t>(account.cards.size() - 1),
                           signature});
  }
  if (state != BillState::kPaid) {
    account.bills_settled = std::min(account.bills_settled, bill.number - 1);
  }
  while (account.bills_settled < account.bills &&
         context.records.ReadBill(account.bills_settled + 1).state == BillState::kPaid) {
    ++account.bills_settled;
  }
}

bool IsPaid(const Bill& bill) {
  return bill.offset || std::any_of(bill.attempts.begin(), bill.attempts.end(),
                                    [](const Attempt& it) { return it.entry != 0; });
}

auto FindAttempt(Bill& bill, const std::string& id) {
  return std::find_if(bill.attempts.begin(), bill.attempts.end(),
                      [&](const Attempt& it) { return it.id == id; });
}

Verdict RecordAttempt(AccountContext& context, Bill& bill, bool paid, const std::string& id,
                      const Signature& signature) {
  if (!IsSet(bill.issued)) return Refuse(Outcome::kTooLate, "A1", "the bill is no longer kept");
  if (paid && id.empty() && IsPaid(bill)) return {};
  Attempt attempt{id};
  if (const auto known = FindAttempt(bill, id); known != bill.attempts.end()) {
    if (paid == (known->entry != 0)) return {};
    if (paid && !id.empty()) {
      return Refuse(Outcome::kWrongState, "A1", "attempt ", Quoted(id), " has failed");
    }
    attempt = *known;
    bill.attempts.erase(known);
  }
  // If the bill is paid without this attempt, its money is the rider's.
  const Book book = IsPaid(bill) ? Book::kCard : Book::kReceivable;
  if (paid) {
    attempt.entry = Post(context, {.kind = EntryKind::kPayment,
                                   .debit = Book::kCash,
                                   .credit = book,
                                   .amount = bill.amount,
                                   .document = bill.number});
  } else if (attempt.entry != 0) {
    Post(context, {.kind = EntryKind::kPaymentReversal,
                   .debit = book,
                   .credit = Book::kCash,
                   .amount = bill.amount,
                   .corrects = std::exchange(attempt.entry, 0),
                   .document = bill.number,
                   .signature = signature});
  }
  bill.attempts.push_back(std::move(attempt));
  SetState(context, bill, IsPaid(bill) ? BillState::kPaid : BillState::kFailed, signature);
  return {};
}

}  // namespace

DraftBill& DraftFor(AccountContext& context, TravelDate date, uint32_t entry) {
  auto& drafts = context.account.drafts;
  const bool monthly = context.account.kind == CardKind::kPostpaid;
  const Duration billing_time = context.tariff().terms().accounts.billing_time;
  // No draft is older than this.
  date = std::max(date, context.today() - Days(1));
  while (true) {
    const TravelDate last_date = monthly ? LastOfMonth(date) : date;
    auto* draft = std::find_if(drafts.begin(), drafts.end(),
                               [&](const DraftBill& it) { return it.last_date == last_date; });
    if (draft != drafts.end()) return *draft;
    const Instant issue_at = context.calendar().At(last_date + Days(1) + billing_time);
    if (issue_at > context.now)
      return drafts.emplace_back(DraftBill{last_date, issue_at, {}, entry});
    date = last_date + Days(1);
  }
}

void IssueDueBills(AccountContext& context) {
  Account& account = context.account;
  for (size_t i = 0; i < account.drafts.size();) {
    const DraftBill draft = account.drafts[i];
    if (draft.issue_at > context.now) {
      ++i;
      continue;
    }
    account.drafts.erase(account.drafts.begin() + i);
    if (draft.amount == kNoCents) continue;
    Bill bill{.number = ++account.bills,
              .state = BillState::kDue,
              .invoice = account.kind == CardKind::kPostpaid,
              .last_date = draft.last_date,
              .amount = draft.amount,
              .issued = context.now,
              .overdue = context.now + context.tariff().terms().accounts.payment_within,
              .first_entry = draft.first_entry,
              .changed = context.now};
    bill.tariffs = context.tariffs.versions().size();
    bill.entry = Post(context, {.kind = EntryKind::kBill,
                                .debit = Book::kReceivable,
                                .credit = Book::kCard,
                                .amount = bill.amount,
                                .document = bill.number});
    context.records.Write(bill);
  }
}

void ForEachBillLine(const AccountContext& context, const Bill& bill, uint32_t first,
                     absl::FunctionRef<bool(const Entry&)> visit) {
  ForEachEntry(context, std::max(first, bill.first_entry), [&](const Entry& entry) {
    return entry.number < bill.entry && (entry.bill_date != bill.last_date || visit(entry));
  });
}

Verdict ReportPayment(AccountContext& context, uint32_t number, bool paid,
                      const std::string& attempt, Bill& bill) {
  if (number == 0 || number > context.account.bills) {
    return Refuse(Outcome::kNotFound, "A1", "the card has no bill ", number);
  }
  bill = context.records.ReadBill(number);
  // Money that has come is always booked.
  if (!paid && bill.attempts.size() >= kMaxAttempts &&
      FindAttempt(bill, attempt) == bill.attempts.end()) {
    return Refuse(Outcome::kWrongState, "A1", "after ", kMaxAttempts,
                  " attempts, no more failures are kept");
  }
  return RecordAttempt(context, bill, paid, attempt, {});
}

void PutInBatch(AccountContext& context, uint32_t number, uint32_t batch) {
  Bill bill = context.records.ReadBill(number);
  bill.batch = batch;
  SetState(context, bill, bill.state);
}

Verdict CollectedByBank(AccountContext& context, uint32_t number, const std::string& attempt) {
  Bill bill = context.records.ReadBill(number);
  return RecordAttempt(context, bill, true, attempt, {});
}

void ReturnedByBank(AccountContext& context, uint32_t number, uint32_t batch,
                    const std::string& attempt, const Signature& signature) {
  Bill bill = context.records.ReadBill(number);
  // A bill is kept for as long as its batch.
  if (RecordAttempt(context, bill, false, attempt, signature).ok() && bill.batch == batch) {
    PutInBatch(context, number, 0);
  }
}

void OffsetBill(AccountContext& context, Bill& bill, Entry&& entry) {
  entry.credit = Book::kReceivable;
  entry.amount = bill.amount;
  Withhold(context, EntryKind::kDelayRefund, std::move(entry));
  bill.offset = true;
  SetState(context, bill, BillState::kPaid);
}

}  // namespace tapledger
