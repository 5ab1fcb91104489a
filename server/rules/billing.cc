#include "server/rules/billing.h"

#include <algorithm>

#include "server/rules/history.h"
#include "server/rules/ledger.h"

namespace tapledger {
namespace {

void SetState(Dossier& dossier, Bill& bill, BillState state) {
  Account& account = dossier.account;
  const bool failed_before = bill.state == BillState::kFailed;
  const bool failed = state == BillState::kFailed;
  bill.state = state;
  if (failed) bill.batch = 0;
  dossier.records.Write(bill);
  // Money that could not be paid back is no reason to turn a rider away.
  if (failed != failed_before && bill.amount > kNoCents) {
    account.bills_failed = failed ? account.bills_failed + 1 : account.bills_failed - 1;
    dossier.Note(CardEvent{failed ? CardChange::kPaymentFailed : CardChange::kPaymentMade,
                           dossier.now, static_cast<uint32_t>(account.cards.size() - 1)});
  }
  if (state != BillState::kPaid) {
    account.bills_settled = std::min(account.bills_settled, bill.number - 1);
  }
  while (account.bills_settled < account.bills &&
         dossier.records.ReadBill(account.bills_settled + 1).state == BillState::kPaid) {
    ++account.bills_settled;
  }
}

}  // namespace

DraftBill& DraftFor(Dossier& dossier, TravelDate date, uint32_t entry) {
  auto& drafts = dossier.account.drafts;
  const bool monthly = dossier.account.kind == CardKind::kPostpaid;
  const Duration billing_time = dossier.tariff().terms().accounts.billing_time;
  // No draft is older than this.
  date = std::max(date, dossier.today() - Days(1));
  while (true) {
    const TravelDate last_date = monthly ? LastOfMonth(date) : date;
    auto* draft = std::find_if(drafts.begin(), drafts.end(),
                               [&](const DraftBill& it) { return it.last_date == last_date; });
    if (draft != drafts.end()) return *draft;
    const Instant issue_at = dossier.calendar().At(last_date + Days(1) + billing_time);
    if (issue_at > dossier.now)
      return drafts.emplace_back(DraftBill{last_date, issue_at, {}, entry});
    date = last_date + Days(1);
  }
}

void IssueDueBills(Dossier& dossier) {
  Account& account = dossier.account;
  for (size_t i = 0; i < account.drafts.size();) {
    const DraftBill draft = account.drafts[i];
    if (draft.issue_at > dossier.now) {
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
              .issued = dossier.now,
              .overdue = dossier.now + dossier.tariff().terms().accounts.payment_within,
              .first_entry = draft.first_entry};
    bill.entry = Post(dossier, {.kind = EntryKind::kBill,
                                .debit = Book::kReceivable,
                                .credit = Book::kCard,
                                .amount = bill.amount,
                                .document = bill.number});
    dossier.records.Write(bill);
  }
}

std::vector<Entry> BillLines(const Dossier& dossier, const Bill& bill) {
  std::vector<Entry> lines;
  ForEachEntry(dossier, bill.first_entry, [&](const Entry& entry) {
    if (entry.bill_date == bill.last_date) lines.push_back(entry);
    return entry.number < bill.entry;
  });
  return lines;
}

void SettleBill(Dossier& dossier, Bill& bill, Entry&& entry) {
  entry.credit = Book::kReceivable;
  entry.amount = bill.amount;
  bill.payment_entry = Post(dossier, std::move(entry));
  SetState(dossier, bill, BillState::kPaid);
}

Verdict ReportPayment(Dossier& dossier, uint32_t number, bool paid, const std::string& attempt,
                      Bill& bill) {
  if (number == 0 || number > dossier.account.bills) {
    return Refuse(Outcome::kNotFound, "A1", "the card has no bill ", number);
  }
  bill = dossier.records.ReadBill(number);
  const bool was_paid = bill.state == BillState::kPaid;
  if (paid && was_paid) return {};
  if (paid && bill.state == BillState::kFailed && !attempt.empty() && attempt == bill.attempt) {
    return Refuse(Outcome::kWrongState, "A1", "attempt ", Quoted(attempt), " has failed");
  }
  if (was_paid && attempt != bill.attempt) {
    return Refuse(Outcome::kWrongState, "A1", "the bill was paid, by attempt ",
                  Quoted(bill.attempt));
  }
  bill.attempt = attempt;
  if (paid) {
    SettleBill(dossier, bill,
               {.kind = EntryKind::kPayment, .debit = Book::kCash, .document = number});
    return {};
  }
  if (was_paid) {
    Post(dossier, {.kind = EntryKind::kPaymentReversal,
                   .debit = Book::kReceivable,
                   .credit = Book::kCash,
                   .amount = bill.amount,
                   .corrects = std::exchange(bill.payment_entry, 0),
                   .document = number});
  }
  SetState(dossier, bill, BillState::kFailed);
  return {};
}

bool IsInDebt(const Dossier& dossier) {
  const Account& account = dossier.account;
  if (IsPrepaid(account.kind)) return account.balance < kNoCents;
  for (uint32_t number = account.bills_settled + 1; number <= account.bills; ++number) {
    const Bill bill = dossier.records.ReadBill(number);
    if (bill.amount <= kNoCents || bill.state == BillState::kPaid) continue;
    if (bill.state == BillState::kFailed || dossier.now > bill.overdue) return true;
  }
  return false;
}

}  // namespace tapledger
