#include "server/engine/schema/finance/bank_batches.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "server/rules/claims/claim_states.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/mandates.h"
#include "server/rules/money/payouts.h"
#include "server/rules/money/return_reasons.h"

namespace tapledger {
namespace {

// Both kinds of id are "TL-", the batch's number, a dash and another number. Zero for other text.
uint32_t NumberInBankId(string_view id, size_t part) {
  const std::vector<string_view> parts = absl::StrSplit(id, absl::MaxSplits('-', 3));
  uint32_t number = 0;
  return parts.size() == 3 && parts[0] == "TL" && absl::SimpleAtoi(parts[part], &number) ? number
                                                                                         : 0;
}

Verdict FindBatch(Transaction& transaction, uint32_t number, BankBatch& batch) {
  std::optional<BankBatch> found = LoadBankBatch(transaction.store(), number);
  if (!found) return Refuse(Outcome::kNotFound, "R4", "there is no such batch");
  batch = *std::move(found);
  return {};
}

Verdict CheckNotCancelled(const BankBatch& batch) {
  if (!batch.cancelled) return {};
  return Refuse(Outcome::kWrongState, "R4", "batch ", batch.number, " was cancelled");
}

Verdict CheckStillKept(Transaction& transaction, const BankBatch& batch, const BatchItem& item) {
  if (batch.kind != BatchKind::kPayouts || item.returned ||
      OpenAccount(transaction, item.account).ReadPayout(item.document).batch == batch.number) {
    return {};
  }
  return Refuse(Outcome::kTooLate, "R4", "the payout is no longer kept");
}

void ChangeProfile(OpenAccount& account, absl::FunctionRef<void(Profile&)> change) {
  Profile profile = account.ReadProfile();
  change(profile);
  account.Write(profile);
}

void TakePayoutBack(AccountContext& context, uint32_t number, const std::string& iban,
                    const Signature& signature) {
  Payout payout = context.records.ReadPayout(number);
  ReturnPayout(context, payout, iban, signature);
  if (payout.reason == EntryKind::kDelayRefund) {
    SettleReturnedRefund(context, payout.document, signature);
  }
}

// The invoice stays as it was, so its card is not denied.
void TakeBillOut(AccountContext& context, uint32_t number, uint32_t batch) {
  if (context.records.ReadBill(number).batch == batch) PutInBatch(context, number, 0);
}

void PutBeforeWhy(const std::string& cause, Signature& signature) {
  signature.why = signature.why.empty() ? cause : StrCat(cause, ": ", signature.why);
}

}  // namespace

Cents BankBatch::total() const {
  Cents sum;
  for (const BatchItem& item : items) sum += item.amount;
  return sum;
}

std::optional<size_t> BankBatch::Find(string_view end_to_end_id) const {
  const size_t place = NumberInBankId(end_to_end_id, 2);
  if (place == 0 || place > items.size() || EndToEndId(place - 1) != end_to_end_id) {
    return std::nullopt;
  }
  return place - 1;
}

std::string BankBatch::MessageId() const {
  return StrCat("TL-", number, "-", UnixMillis(created) / 1000);
}

bool BankBatch::AnyBooked() const {
  return std::any_of(items.begin(), items.end(), [](const BatchItem& it) { return it.booked; });
}

uint32_t BatchNumberIn(string_view id) { return NumberInBankId(id, 1); }

std::optional<BankBatch> LoadBankBatch(storage::Reader& reader, uint32_t number) {
  return Load<BankBatch>(reader, Key(Table::kBankBatches, number));
}

void StoreBankBatch(Transaction& transaction, const BankBatch& batch) {
  transaction.store().Put(Key(Table::kBankBatches, batch.number), Encode(batch));
}

Verdict CollectItem(Transaction& transaction, const BankBatch& batch, size_t place) {
  const BatchItem& item = batch.items[place];
  OpenAccount account(transaction, item.account);
  AccountContext& context = account.Change();
  Verdict verdict = CollectedByBank(context, item.document, batch.EndToEndId(place));
  if (verdict.ok()) {
    NoteDebited(context, item.party);
    ChangeProfile(account, [&](Profile& profile) { NoteCollected(profile, batch.number); });
  }
  account.Save();
  return verdict;
}

Verdict ReturnItem(Transaction& transaction, BankBatch& batch, size_t place,
                   const std::string& code, Signature signature, bool our_fault) {
  BatchItem& item = batch.items[place];
  if (item.returned && (code.empty() || !item.reason_code.empty())) return {};
  TL_RETURN_IF_REFUSED(CheckStillKept(transaction, batch, item));
  const bool first = !std::exchange(item.returned, true);
  item.reason_code = code;
  if (!code.empty()) PutBeforeWhy(DescribeReason(code), signature);

  OpenAccount account(transaction, item.account);
  AccountContext& context = account.Change();
  if (batch.kind == BatchKind::kInvoices) {
    const bool paid = batch.settled || item.booked;
    if (first && !paid && (our_fault || RemedyFor(code) == Remedy::kOurs)) {
      TakeBillOut(context, item.document, batch.number);
    } else if (first) {
      ReturnedByBank(context, item.document, batch.number, batch.EndToEndId(place), signature);
    }
    ChangeProfile(account, [&](Profile& it) { NoteReturned(it, item.party, batch.number, code); });
  } else if (first) {
    TakePayoutBack(context, item.document, !our_fault && StopsPayout(code) ? item.party.iban : "",
                   signature);
  }
  account.Save();
  return {};
}

Verdict ReleaseItems(Transaction& transaction, BankBatch& batch, const Signature& signature) {
  if (batch.settled || batch.AnyBooked()) {
    return Refuse(Outcome::kWrongState, "R4", "batch ", batch.number,
                  " has been carried out: return its payments one by one");
  }
  for (const BatchItem& item : batch.items) {
    TL_RETURN_IF_REFUSED(CheckStillKept(transaction, batch, item));
  }
  batch.cancelled = true;
  for (BatchItem& item : batch.items) {
    if (std::exchange(item.returned, true)) continue;
    OpenAccount account(transaction, item.account);
    AccountContext& context = account.Change();
    if (batch.kind == BatchKind::kPayouts) {
      TakePayoutBack(context, item.document, "", signature);
    } else {
      TakeBillOut(context, item.document, batch.number);
      ChangeProfile(account, [&](Profile& profile) { NoteNeverPresented(profile, batch.number); });
    }
    account.Save();
  }
  return {};
}

Verdict SettleBankBatch(Transaction& transaction, uint32_t number, BankBatch& batch,
                        BatchWarnings& warnings) {
  TL_RETURN_IF_REFUSED(FindBatch(transaction, number, batch));
  if (batch.kind != BatchKind::kInvoices) {
    return Refuse(Outcome::kWrongState, "A1", "a batch of payouts needs no settling");
  }
  TL_RETURN_IF_REFUSED(CheckNotCancelled(batch));
  if (std::exchange(batch.settled, true)) return {};
  if (transaction.calendar().DateOf(transaction.now()) < batch.execution_date) {
    warnings.push_back(StrCat("the bank does not collect this batch until ",
                              FormatDate(batch.execution_date),
                              ", but its invoices now count as paid"));
  }
  size_t failed = 0;
  for (size_t place = 0; place < batch.items.size(); ++place) {
    if (!batch.items[place].returned && !CollectItem(transaction, batch, place).ok()) ++failed;
  }
  if (failed > 0) {
    warnings.push_back(StrCat(failed, " of its debits had been reported as failed, and stay so"));
  }
  StoreBankBatch(transaction, batch);
  return {};
}

Verdict ReturnBatchItem(Transaction& transaction, string_view end_to_end_id,
                        const std::string& code, const Signature& signature,
                        BatchWarnings& warnings) {
  std::optional<BankBatch> batch = LoadBankBatch(transaction.store(), BatchNumberIn(end_to_end_id));
  const std::optional<size_t> place = batch ? batch->Find(end_to_end_id) : std::nullopt;
  if (!place)
    return Refuse(Outcome::kNotFound, "R4", "no batch has payment ", Quoted(end_to_end_id));
  TL_RETURN_IF_REFUSED(CheckNotCancelled(*batch));
  TL_RETURN_IF_REFUSED(ReturnItem(transaction, *batch, *place, code, signature));
  StoreBankBatch(transaction, *batch);
  if (code.empty()) return {};

  const BatchItem& item = batch->items[*place];
  if (item.reason_code != code) {
    warnings.push_back(
        StrCat("it came back before as ", DescribeReason(item.reason_code), ", which stands"));
  } else if (!IsKnownReason(code)) {
    warnings.push_back(StrCat(code, " is not a known reason: it counts as a return without one"));
  } else if (batch->kind == BatchKind::kInvoices) {
    std::string obstacle = ReturnObstacle(OpenAccount(transaction, item.account).ReadProfile());
    if (!obstacle.empty()) warnings.push_back(std::move(obstacle));
  }
  return {};
}

Verdict CancelBankBatch(Transaction& transaction, uint32_t number, bool revoked,
                        Signature signature, BankBatch& batch, BatchWarnings& warnings) {
  TL_RETURN_IF_REFUSED(FindBatch(transaction, number, batch));
  if (batch.cancelled) return {};
  const bool answered =
      batch.acknowledged || std::any_of(batch.items.begin(), batch.items.end(),
                                        [](const BatchItem& it) { return it.returned; });
  if (answered && !revoked && !batch.settled && !batch.AnyBooked()) {
    return Refuse(Outcome::kWrongState, "R4", "the bank has answered batch ", number,
                  ", so it was sent: have the bank revoke it, and then cancel it with --revoked");
  }
  PutBeforeWhy(StrCat("batch ", number, " was cancelled"), signature);
  TL_RETURN_IF_REFUSED(ReleaseItems(transaction, batch, signature));
  StoreBankBatch(transaction, batch);
  if (!revoked && transaction.calendar().DateOf(transaction.now()) >= batch.execution_date) {
    warnings.push_back(StrCat("its date, ", FormatDate(batch.execution_date),
                              ", has come: if the bank did get its file, the next batch makes ",
                              "these payments a second time"));
  }
  return {};
}

}  // namespace tapledger
