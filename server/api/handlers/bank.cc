#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/bank/matching.h"
#include "server/bank/sepa.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/finance/batch_making.h"
#include "server/rules/money/bank_codes.h"
#include "server/rules/money/return_reasons.h"
#include "tapledger/v1/payment_service.pb.h"

namespace tapledger {
namespace {

// With the longest texts, this many are still under the 4 MiB that a client takes.
constexpr int kMaxListedUnmatched = 5000;

void ConvertBatch(const BankBatch& batch, v1::BankBatch* out) {
  out->set_batch_number(batch.number);
  out->set_kind(static_cast<v1::BatchKind>(batch.kind));
  SetTime(batch.created, out->mutable_create_time());
  out->set_execution_date(FormatDate(batch.execution_date));
  out->set_item_count(batch.items.size());
  out->set_total_cents(batch.total().value);
  out->set_settled(batch.settled);
  out->set_cancelled(batch.cancelled);
  out->set_acknowledged(batch.acknowledged);
}

template <typename Response>
void AddBatchWarnings(const BatchWarnings& warnings, Response& response) {
  for (const std::string& warning : warnings) response.add_warnings(warning);
}

absl::StatusOr<BankBatch> BatchAskedFor(const v1::CreateBankBatchRequest& request) {
  BankBatch batch{.kind = static_cast<BatchKind>(request.kind()),
                  .execution_date = DateOf(request.execution_date()),
                  .own_name = request.own_name()};
  const auto take = [](string_view field, absl::StatusOr<std::string> parsed, std::string& into) {
    if (!parsed.ok()) return InvalidField(field, parsed.status().message());
    into = *std::move(parsed);
    return absl::OkStatus();
  };
  TL_RETURN_IF_ERROR(InField("own_name", CheckBankName(request.own_name())));
  TL_RETURN_IF_ERROR(take("own_iban", ParseIban(request.own_iban()), batch.own_iban));
  if (!request.own_bic().empty()) {
    TL_RETURN_IF_ERROR(take("own_bic", ParseBic(request.own_bic()), batch.own_bic));
  }
  if (batch.kind == BatchKind::kInvoices) {
    TL_RETURN_IF_ERROR(
        take("creditor_id", ParseCreditorId(request.creditor_id()), batch.creditor_id));
  }
  return batch;
}

absl::Status CreateBankBatch(Backend& backend, const v1::CreateBankBatchRequest& request,
                             v1::CreateBankBatchResponse& response) {
  BatchOrder order{.skip_old_mandates = request.skip_old_mandates()};
  TL_ASSIGN_OR_RETURN(order.batch, BatchAskedFor(request));
  if (request.notice_days() != 0) order.notice = Days(request.notice_days());
  if (order.notice > kMaxDebitNotice) {
    return InvalidField("notice_days", StrCat("is not from 1 to ", kMaxDebitNotice.count()));
  }
  BatchMaker maker(std::move(order));
  const auto make = [&](Transaction& transaction) {
    if (const Currency& currency = transaction.tariffs().currency(); currency != Currency()) {
      return Refuse(Outcome::kWrongState, "R4",
                    "a SEPA file holds only euros, and this store is in ", currency.code);
    }
    Verdict verdict = maker.Make(transaction);
    if (verdict.ok()) ConvertBatch(maker.batch(), response.mutable_batch());
    AddBatchWarnings(maker.warnings(), response);
    response.set_left_out_count(maker.left_out_count());
    for (const LeftOut& left : maker.left_out()) {
      v1::LeftOut* out = response.add_left_out();
      out->set_card_id(left.card);
      out->set_document_number(left.document);
      out->set_amount_cents(left.amount.value);
      out->set_reason(left.reason);
    }
    return verdict;
  };
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    maker.Choose(snapshot);
    if (request.dry_run()) SetResult(make(snapshot), response);
    return absl::OkStatus();
  }));
  if (!request.dry_run()) return RunIdempotently(backend.engine(), request, response, make);
  response.set_dry_run(true);
  if (response.has_batch()) response.mutable_batch()->clear_batch_number();
  return absl::OkStatus();
}

absl::Status GetBankBatch(Transaction& snapshot, const v1::GetBankBatchRequest& request,
                          v1::GetBankBatchResponse& response) {
  const std::optional<BankBatch> batch = LoadBankBatch(snapshot.store(), request.batch_number());
  if (!batch) return NotFound("no_such_batch", "there is no such batch");
  ConvertBatch(*batch, response.mutable_batch());
  for (size_t i = 0; i < batch->items.size(); ++i) {
    const BatchItem& item = batch->items[i];
    v1::BatchItem* out = response.add_items();
    out->set_end_to_end_id(batch->EndToEndId(i));
    out->set_account_id(item.account);
    out->set_document_number(item.document);
    out->set_amount_cents(item.amount.value);
    out->set_returned(item.returned);
    out->set_reason_code(item.reason_code);
    out->set_booked(item.booked);
  }
  if (!batch->cancelled) response.set_xml(SepaXml(*batch));
  return absl::OkStatus();
}

absl::Status ListBankBatches(Transaction& snapshot, const v1::ListBankBatchesRequest& request,
                             v1::ListBankBatchesResponse& response) {
  return Pager(request, response)
      .List(snapshot.store(), listings::BankBatches(),
            [&](const BankBatch& batch) { ConvertBatch(batch, response.add_batches()); });
}

Verdict HandleSettleBankBatch(Transaction& transaction, const v1::SettleBankBatchRequest& request,
                              v1::SettleBankBatchResponse& response) {
  BankBatch batch;
  BatchWarnings warnings;
  TL_RETURN_IF_REFUSED(SettleBankBatch(transaction, request.batch_number(), batch, warnings));
  ConvertBatch(batch, response.mutable_batch());
  AddBatchWarnings(warnings, response);
  return {};
}

absl::Status CheckReturnedItem(const v1::ReturnBatchItemRequest& request) {
  if (request.reason_code().empty()) return absl::OkStatus();
  return InField("reason_code", ParseReasonCode(request.reason_code()).status());
}

Verdict HandleReturnBatchItem(Transaction& transaction, const v1::ReturnBatchItemRequest& request,
                              v1::ReturnBatchItemResponse& response) {
  BatchWarnings warnings;
  TL_RETURN_IF_REFUSED(ReturnBatchItem(transaction, request.end_to_end_id(),
                                       ParseReasonCode(request.reason_code()).value_or(""),
                                       SignatureOf(request), warnings));
  AddBatchWarnings(warnings, response);
  return {};
}

Verdict HandleCancelBankBatch(Transaction& transaction, const v1::CancelBankBatchRequest& request,
                              v1::CancelBankBatchResponse& response) {
  BankBatch batch;
  BatchWarnings warnings;
  TL_RETURN_IF_REFUSED(CancelBankBatch(transaction, request.batch_number(), request.revoked(),
                                       SignatureOf(request), batch, warnings));
  ConvertBatch(batch, response.mutable_batch());
  AddBatchWarnings(warnings, response);
  return {};
}

void ConvertMatches(const BankReport& report, const ReportMatcher& matcher, uint32_t from_position,
                    v1::ImportBankFileResponse& response) {
  const MatchTotals& totals = matcher.totals();
  response.set_format(report.format);
  response.set_message_id(report.message_id);
  response.set_payment_count(report.notices.size());
  response.set_settled_count(totals.settled);
  response.set_settled_cents(totals.settled_sum.value);
  response.set_returned_count(totals.returned);
  response.set_returned_cents(totals.returned_sum.value);
  response.set_accepted_count(totals.accepted);
  response.set_known_count(totals.known);
  response.set_unmatched_count(matcher.unmatched().size());
  for (auto it = matcher.unmatched().lower_bound(std::max(from_position, 1U) - 1);
       it != matcher.unmatched().end(); ++it) {
    if (response.unmatched_size() == kMaxListedUnmatched) {
      return response.set_next_position(it->first + 1);
    }
    const BankNotice& notice = report.notices[it->first];
    const Cents amount = notice.amount.value_or(kNoCents);
    v1::UnmatchedPayment* out = response.add_unmatched();
    out->set_position(it->first + 1);
    out->set_reference(notice.reference());
    out->set_book_date(FormatDate(notice.book_date));
    out->set_amount_cents((notice.kind == BankNotice::Kind::kDebit ? -amount : amount).value);
    out->set_reason_code(notice.reason_code);
    out->set_reason(it->second);
  }
}

absl::Status ImportBankFile(Backend& backend, const v1::ImportBankFileRequest& request,
                            v1::ImportBankFileResponse& response) {
  const absl::StatusOr<BankReport> report = ReadBankReport(request.content());
  if (!report.ok()) {
    return Failure(absl::StatusCode::kInvalidArgument, "invalid_file", report.status().message());
  }
  ReportMatcher matcher(*report, SignatureOf(request));
  const auto turn = [&](Transaction& transaction) -> std::optional<Verdict> {
    if (!matcher.DoTurn(transaction)) return std::nullopt;
    ConvertMatches(*report, matcher, request.from_position(), response);
    return Verdict();
  };
  if (!request.dry_run()) return RunIdempotently(backend.engine(), request, response, turn);
  return backend.engine().Read([&](Transaction& snapshot) {
    while (!turn(snapshot)) snapshot.BeginTurn(kWorkPerTurn);
    response.set_dry_run(true);
    SetResult(Verdict(), response);
    return absl::OkStatus();
  });
}

}  // namespace

void AddBankHandlers(Handlers& handlers) {
  handlers.AddAll(CreateBankBatch, GetBankBatch, ListBankBatches, HandleSettleBankBatch,
                  CheckReturnedItem, HandleReturnBatchItem, HandleCancelBankBatch, ImportBankFile);
}

}  // namespace tapledger
