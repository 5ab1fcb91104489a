#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/convert_vat.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/mandates.h"
#include "server/rules/money/payouts.h"
#include "tapledger/v1/payment_service.pb.h"

namespace tapledger {
namespace {

void ConvertBill(OpenAccount& account, const Bill& bill, v1::Bill* out) {
  out->set_card_id(account.current_card_id());
  out->set_bill_number(bill.number);
  out->set_state(static_cast<v1::BillState>(bill.state));
  out->set_invoice(bill.invoice);
  out->set_last_date(FormatDate(bill.last_date));
  out->set_amount_cents(bill.amount.value);
  SetTime(bill.issued, out->mutable_issue_time());
  SetTime(bill.overdue, out->mutable_overdue_time());
  out->set_batch_number(bill.batch);
  if (!bill.attempts.empty()) out->set_attempt_id(bill.attempts.back().id);
  if (AwaitsDebit(bill)) {
    const Date today = account.context().today();
    out->set_obstacle(DebitObstacle(account.ReadProfile(), bill, today));
  }
}

void ConvertPayout(OpenAccount& account, uint32_t number, v1::Payout* out) {
  const Payout payout = account.ReadPayout(number);
  out->set_card_id(account.current_card_id());
  out->set_payout_number(payout.number);
  out->set_state(static_cast<v1::PayoutState>(payout.state));
  out->set_amount_cents(payout.amount.value);
  out->set_reason(static_cast<v1::EntryKind>(payout.reason));
  out->set_document_number(payout.document);
  SetTime(payout.created, out->mutable_create_time());
  out->set_batch_number(payout.batch);
  if (payout.state == PayoutState::kWaiting) {
    out->set_obstacle(PayoutObstacle(account.context(), account.ReadProfile(), payout));
  }
}

absl::Status ListDueBills(Transaction& snapshot, const v1::ListDueBillsRequest& request,
                          v1::ListDueBillsResponse& response) {
  return Pager(request, response)
      .List(snapshot.store(), listings::UnpaidBills(), [&](const DocumentId& id) {
        OpenAccount account(snapshot, id.account);
        ConvertBill(account, account.ReadBill(id.number), response.add_bills());
      });
}

absl::Status ListBills(OpenAccount& account, const v1::ListBillsRequest& request,
                       v1::ListBillsResponse& response) {
  return Pager(request, response).Numbers(account.account().bills, [&](uint32_t number) {
    ConvertBill(account, account.ReadBill(number), response.add_bills());
  });
}

absl::Status GetBill(OpenAccount& account, const v1::GetBillRequest& request,
                     v1::GetBillResponse& response) {
  if (request.bill_number() > account.account().bills) {
    return NotFound("no_such_bill", "the card has no such bill");
  }
  const Bill bill = account.ReadBill(request.bill_number());
  ConvertBill(account, bill, response.mutable_bill());
  Pager pager(request, response, Pager::kEverything);
  uint32_t first = 0;
  TL_RETURN_IF_ERROR(pager.Resume(first));
  if (request.page_token().empty()) ConvertVat(VatOfBill(account.context(), bill), response);
  ForEachBillLine(account.context(), bill, first, [&](const Entry& line) {
    if (!pager.Take(line.number)) return false;
    Convert(OwnerOf(account), line, response.add_lines());
    return true;
  });
  return absl::OkStatus();
}

Verdict HandleReportPayment(OpenAccount& account, const v1::ReportPaymentRequest& request,
                            v1::ReportPaymentResponse& response) {
  Bill bill;
  Verdict verdict =
      ReportPayment(account.Change(), request.bill_number(),
                    request.status() == v1::PAYMENT_STATUS_PAID, request.attempt_id(), bill);
  if (bill.number != 0) ConvertBill(account, bill, response.mutable_bill());
  return verdict;
}

absl::Status ListPayouts(Transaction& snapshot, const v1::ListPayoutsRequest& request,
                         v1::ListPayoutsResponse& response) {
  Pager pager(request, response);
  if (request.card_id().empty()) {
    return pager.List(snapshot.store(), listings::WaitingPayouts(), [&](const DocumentId& id) {
      OpenAccount account(snapshot, id.account);
      ConvertPayout(account, id.number, response.add_payouts());
    });
  }
  return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
    return pager.Numbers(account.account().payouts, [&](uint32_t number) {
      ConvertPayout(account, number, response.add_payouts());
    });
  });
}

}  // namespace

void AddPaymentHandlers(Handlers& handlers) {
  handlers.AddAll(ListDueBills, ListBills, GetBill, HandleReportPayment, ListPayouts);
}

}  // namespace tapledger
