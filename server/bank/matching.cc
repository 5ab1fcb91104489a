#include "server/bank/matching.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/currency.h"
#include "server/rules/money/return_reasons.h"

namespace tapledger {
namespace {

using NoticeKind = BankNotice::Kind;

constexpr const char* kNotOurs = "no batch has it";

// In the unit of kWorkPerTurn.
constexpr uint64_t kWorkPerNotice = 20;
constexpr uint64_t kWorkPerItem = 4;

std::string Euros(Cents amount) { return Currency().Format(amount); }

// Whether the money goes the way that the batch ordered.
bool CarriesOut(const BankBatch& batch, const BankNotice& notice) {
  return notice.kind ==
         (batch.kind == BatchKind::kInvoices ? NoticeKind::kCredit : NoticeKind::kDebit);
}

// Why the notice cannot be taken as about this batch, or empty.
std::string BatchMismatch(const BankBatch& batch, const BankNotice& notice) {
  // The id has the batch's time, so it tells our batch from one that another store numbered alike.
  // A return may come in a batch of the bank's own.
  if ((notice.whole_batch || BatchNumberIn(notice.batch_id) != 0) &&
      notice.batch_id != batch.MessageId()) {
    return StrCat("it is of batch ", Quoted(notice.batch_id), ", and ours is ", batch.MessageId());
  }
  if (!notice.own_iban.empty() && notice.own_iban != batch.own_iban) {
    return StrCat("it is on another account than batch ", batch.number);
  }
  if (!notice.fault.empty()) return notice.fault;
  if (notice.kind == NoticeKind::kRejected && MeansDuplicate(notice.reason_code)) {
    return "the bank refused it as a duplicate, so the first copy may stand: ask the bank";
  }
  if (notice.undoes && CarriesOut(batch, notice)) return "it undoes a return: ask the bank";
  return "";
}

std::string ItemMismatch(const BankBatch& batch, const BatchItem& item, const BankNotice& notice) {
  if (batch.kind == BatchKind::kInvoices && !notice.mandate.empty() &&
      Folded(notice.mandate) != Folded(item.party.mandate)) {
    return "it is on another mandate than our debit";
  }
  const bool with_charges = !CarriesOut(batch, notice) && notice.ordered == item.amount;
  if (!notice.amount || notice.amount == item.amount || with_charges) return "";
  return StrCat("its amount is ", Euros(*notice.amount), ", and ours is ", Euros(item.amount));
}

std::string CarriedOutButCancelled(const BankBatch& batch) {
  return StrCat("batch ", batch.number, " was cancelled, but the bank has its file: see that its ",
                "payments are not made twice");
}

template <typename Test>
Cents SumOfItems(const BankBatch& batch, Test counts) {
  Cents sum;
  for (const BatchItem& item : batch.items) {
    if (counts(item)) sum += item.amount;
  }
  return sum;
}

void NoteIfSettled(BankBatch& batch) {
  const auto decided = [](const BatchItem& it) { return it.booked || it.returned; };
  if (batch.kind == BatchKind::kInvoices && batch.AnyBooked() &&
      std::all_of(batch.items.begin(), batch.items.end(), decided)) {
    batch.settled = true;
  }
}

}  // namespace

ReportMatcher::ReportMatcher(const BankReport& report, Signature signature)
    : report_(report), signature_(std::move(signature)) {
  signature_.why = StrCat(report.format, " ", Printable(report.message_id),
                          signature_.why.empty() ? "" : ", ", signature_.why);
  for (size_t place = 0; place < report.notices.size(); ++place) {
    const BankNotice& notice = report.notices[place];
    const uint32_t batch =
        BatchNumberIn(notice.whole_batch ? notice.batch_id : notice.end_to_end_id);
    if (batch != 0) {
      queue_.push_back({batch, false, place});
      const bool booking = notice.kind == NoticeKind::kCredit || notice.kind == NoticeKind::kDebit;
      if (booking) queue_.push_back({batch, true, place});
    } else if (!notice.fault.empty()) {
      unmatched_[place] = notice.fault;
    } else {
      const bool nameless = notice.end_to_end_id.empty() && !notice.whole_batch;
      unmatched_[place] = nameless ? "it does not say which payment it is about" : kNotOurs;
    }
  }
  std::sort(queue_.begin(), queue_.end());
}

bool ReportMatcher::DoTurn(Transaction& transaction) {
  while (next_ < queue_.size()) {
    MatchNextBatch(transaction);
    if (transaction.turn_is_over()) break;
  }
  return next_ == queue_.size();
}

void ReportMatcher::MatchNextBatch(Transaction& transaction) {
  const uint32_t number = queue_[next_].batch;
  std::optional<BankBatch> batch = LoadBankBatch(transaction.store(), number);
  const size_t items = batch ? batch->items.size() : 0;
  const std::string before = batch ? Encode(*batch) : "";
  // However short the turn, enough is done to be worth reading and writing the batch.
  const uint64_t enough = transaction.work() + kWorkPerItem * items;
  do {
    const Step step = queue_[next_++];
    const BankNotice& notice = report_.notices[step.place];
    if (step.second_try &&
        (!batch || !CarriesOut(*batch, notice) || unmatched_.erase(step.place) == 0))
      continue;
    transaction.CountWork(kWorkPerNotice + (notice.whole_batch ? items : 0));
    std::string wrong = batch ? Match(transaction, *batch, notice) : kNotOurs;
    if (!wrong.empty()) unmatched_[step.place] = std::move(wrong);
  } while (next_ < queue_.size() && queue_[next_].batch == number &&
           (transaction.work() < enough || !transaction.turn_is_over()));
  if (!batch) return;
  transaction.CountWork(kWorkPerItem * items);
  NoteIfSettled(*batch);
  if (Encode(*batch) != before) StoreBankBatch(transaction, *batch);
}

std::string ReportMatcher::Match(Transaction& transaction, BankBatch& batch,
                                 const BankNotice& notice) {
  const std::optional<size_t> place = batch.Find(notice.end_to_end_id);
  if (!notice.whole_batch && !place) return kNotOurs;
  std::string wrong = BatchMismatch(batch, notice);
  if (wrong.empty() && place) wrong = ItemMismatch(batch, batch.items[*place], notice);
  if (wrong.empty() && notice.entry) wrong = EntryMismatch(batch, *notice.entry);
  if (!wrong.empty()) return wrong;

  if (notice.kind == NoticeKind::kAccepted) return MatchAcceptance(batch);
  if (batch.cancelled && notice.kind != NoticeKind::kRejected) return CarriedOutButCancelled(batch);
  if (!batch.cancelled) batch.acknowledged = true;
  if (notice.whole_batch && notice.kind == NoticeKind::kRejected)
    return MatchBatchRejection(transaction, batch, notice);
  if (!notice.whole_batch && !CarriesOut(batch, notice))
    return MatchReturn(transaction, batch, *place, notice);
  const uint32_t settled_before = totals_.settled;
  wrong = notice.whole_batch ? MatchBatchBooking(transaction, batch, notice)
                             : BookItem(transaction, batch, *place);
  if (wrong.empty() && totals_.settled == settled_before) ++totals_.known;
  return wrong;
}

std::string ReportMatcher::EntryMismatch(const BankBatch& batch, const BankNotice::Entry& entry) {
  const auto [sum, is_new] = entry_sums_.try_emplace({batch.number, entry.first});
  for (size_t i = entry.first; is_new && i < entry.end; ++i) {
    const BankNotice& notice = report_.notices[i];
    const std::optional<size_t> place = batch.Find(notice.end_to_end_id);
    sum->second += notice.amount.value_or(place ? batch.items[*place].amount : kNoCents);
  }
  if (sum->second == entry.amount) return "";
  return StrCat("its entry is of ", Euros(entry.amount),
                " and does not give each amount, and its payments of batch ", batch.number,
                " add up to ", Euros(sum->second));
}

std::string ReportMatcher::MatchAcceptance(BankBatch& batch) {
  if (batch.cancelled && !batch.acknowledged) return CarriedOutButCancelled(batch);
  batch.acknowledged = true;
  ++totals_.accepted;
  return "";
}

std::string ReportMatcher::MatchBatchRejection(Transaction& transaction, BankBatch& batch,
                                               const BankNotice& notice) {
  std::vector<BatchItem*> standing;
  for (BatchItem& item : batch.items) {
    if (!item.returned) standing.push_back(&item);
  }
  if (standing.empty()) {
    ++totals_.known;
    return "";
  }
  // The bank may mean only those, and the others must not be paid twice.
  if (notice.names_payments) {
    return StrCat("it rejects batch ", batch.number, " but names only some of its payments: if ",
                  "the bank will carry out none, cancel the batch with --revoked");
  }
  Signature signature = signature_;
  signature.why =
      StrCat("the bank rejected batch ", batch.number, notice.reason_code.empty() ? "" : " as ",
             DescribeReason(notice.reason_code), ": ", signature.why);
  if (Verdict verdict = ReleaseItems(transaction, batch, signature); !verdict.ok()) {
    return StrCat("the bank rejects it, but ", verdict.reason);
  }
  for (BatchItem* item : standing) {
    item->reason_code = notice.reason_code;
    ++totals_.returned;
    totals_.returned_sum += item->amount;
  }
  return "";
}

std::string ReportMatcher::MatchBatchBooking(Transaction& transaction, BankBatch& batch,
                                             const BankNotice& notice) {
  if (!CarriesOut(batch, notice)) {
    return StrCat("it returns payments of batch ", batch.number,
                  " without naming them: read the camt.054 that does");
  }
  if (!notice.amount) return "it has neither an amount nor an end-to-end id";
  // A bank books a batch in full, or less what it rejected, or less all that has come back.
  const Cents standing = SumOfItems(batch, [](const BatchItem& it) { return !it.returned; });
  const Cents not_rejected = SumOfItems(batch, [](const BatchItem& it) { return !it.rejected; });
  const Cents amount = *notice.amount;
  const bool repeat = amount == batch.booked_whole && amount != kNoCents;
  if (!repeat && amount != batch.total() && amount != not_rejected && amount != standing) {
    return StrCat("its amount is ", Euros(amount), ", and batch ", batch.number, " stands at ",
                  Euros(standing), ": read the bank's pain.002 or camt.054, and then this again");
  }
  batch.booked_whole = amount;
  std::string wrong;
  for (size_t place = 0; place < batch.items.size(); ++place) {
    const BatchItem& item = batch.items[place];
    const bool in_sum =
        !item.returned || (amount != standing &&
                           (amount == batch.total() || (amount == not_rejected && !item.rejected)));
    std::string cause = in_sum ? BookItem(transaction, batch, place) : "";
    if (wrong.empty()) wrong = std::move(cause);
  }
  return wrong;
}

std::string ReportMatcher::MatchReturn(Transaction& transaction, BankBatch& batch, size_t place,
                                       const BankNotice& notice) {
  BatchItem& item = batch.items[place];
  const bool known = item.returned;
  if (Verdict verdict = ReturnItem(transaction, batch, place, notice.reason_code, signature_,
                                   notice.with_its_file);
      !verdict.ok()) {
    return verdict.reason;
  }
  (notice.kind == NoticeKind::kRejected ? item.rejected : item.return_booked) = true;
  if (known) {
    ++totals_.known;
  } else {
    ++totals_.returned;
    totals_.returned_sum += item.amount;
  }
  if (!notice.amount || notice.amount == item.amount) return "";
  return StrCat("its ", Euros(item.amount), " is returned, but the bank booked ",
                Euros(*notice.amount), ": the difference is in no book here");
}

std::string ReportMatcher::BookItem(Transaction& transaction, BankBatch& batch, size_t place) {
  BatchItem& item = batch.items[place];
  const bool known = std::exchange(item.booked, true);
  if (item.returned && !item.return_booked) {
    return StrCat("it carries out ", batch.EndToEndId(place),
                  ", which counts as returned here: unless a statement ",
                  "books its return too, its ", Euros(item.amount), " is in no book");
  }
  // If its return was read first, the two have cancelled out.
  if (known || item.returned || batch.settled) return "";
  if (batch.kind == BatchKind::kInvoices) {
    if (const Verdict verdict = CollectItem(transaction, batch, place); !verdict.ok()) {
      item.booked = false;
      return StrCat("it collects ", batch.EndToEndId(place), ", but ", verdict.reason, ": its ",
                    Euros(item.amount), " is in no book");
    }
  }
  ++totals_.settled;
  totals_.settled_sum += item.amount;
  return "";
}

}  // namespace tapledger
