#include "server/engine/schema/finance/books.h"

#include "server/api/convert.h"
#include "server/api/convert_vat.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/rules/model/activity.h"
#include "tapledger/v1/books_service.pb.h"

namespace tapledger {
namespace {

absl::Status GetTrialBalance(Transaction& snapshot, const v1::GetTrialBalanceRequest& request,
                             v1::GetTrialBalanceResponse& response) {
  const Date through = request.through_date().empty() ? snapshot.calendar().DateOf(kForever)
                                                      : DateOf(request.through_date());
  auto sums = SumBooks(snapshot.store(), Date(), through);
  for (auto& [id, books] : sums) books.on_time.Add(books.late);
  for (int book = 1; book <= v1::Book_MAX; ++book) {
    for (const auto& [id, books] : sums) {
      const Turnover turnover = books.on_time.Of(static_cast<Book>(book));
      if (turnover == Turnover()) continue;
      v1::BookBalance* out = response.add_books();
      out->set_book(static_cast<v1::Book>(book));
      out->set_operator_id(id);
      out->set_debit_cents(turnover.debit.value);
      out->set_credit_cents(turnover.credit.value);
      out->set_net_cents((turnover.debit - turnover.credit).value);
      response.set_debit_cents(response.debit_cents() + turnover.debit.value);
      response.set_credit_cents(response.credit_cents() + turnover.credit.value);
    }
  }
  response.set_closed_through_date(FormatDate(snapshot.globals().closed_through));
  return absl::OkStatus();
}

// Takes the VAT out of an operator's total.
void SplitOffVat(const google::protobuf::RepeatedPtrField<v1::VatLine>& lines,
                 v1::Settlement& out) {
  for (const v1::VatLine& line : lines) {
    if (line.operator_id() != out.operator_id()) continue;
    StrAppend(out.mutable_vat_percent(), out.vat_percent().empty() ? "" : " and ",
              line.vat_percent());
    out.set_vat_cents(out.vat_cents() + line.vat_cents());
  }
  out.set_net_cents(out.total_cents() - out.vat_cents());
}

absl::Status GetSettlement(Transaction& snapshot, const v1::GetSettlementRequest& request,
                           v1::GetSettlementResponse& response) {
  const Date through = DateOf(request.through_date());
  for (const auto& [id, books] : SumBooks(snapshot.store(), DateOf(request.from_date()), through)) {
    if (id.empty()) continue;
    Cents late;
    Cents on_time;
    const auto earned = [&, &books = books](Book book) {
      late += books.late.Credit(book);
      on_time += books.on_time.Credit(book);
      return books.on_time.Credit(book).value;
    };
    v1::Settlement* out = response.add_operators();
    out->set_operator_id(id);
    out->set_fares_cents(earned(Book::kFares));
    out->set_kept_deposits_cents(earned(Book::kKeptDeposits));
    out->set_product_sales_cents(earned(Book::kProductSales));
    out->set_refunds_cents(earned(Book::kRefunds));
    out->set_fees_cents(earned(Book::kFees));
    out->set_goodwill_cents(earned(Book::kGoodwill));
    out->set_late_adjustments_cents(late.value);
    out->set_total_cents((on_time + late).value);
  }
  ConvertVat(SumVat(snapshot, DateOf(request.from_date()), through), response);
  for (v1::Settlement& out : *response.mutable_operators()) SplitOffVat(response.vat(), out);
  response.set_final(through <= snapshot.globals().closed_through);
  return absl::OkStatus();
}

Verdict HandleCloseBooks(Transaction& transaction, const v1::CloseBooksRequest& request,
                         v1::CloseBooksResponse& response) {
  Verdict verdict = CloseBooks(transaction, DateOf(request.through_date()));
  response.set_closed_through_date(FormatDate(transaction.globals().closed_through));
  return verdict;
}

void ConvertActivity(const OpenAccount& account, const Activity& activity, v1::Activity& out) {
  const Owner owner = OwnerOf(account);
  Convert(owner, owner.account.cards.size() - 1, out.mutable_card());
  for (const TripRevision& trip : activity.trips) {
    Convert(owner, account.context().tariffs, trip, out.add_trips());
  }
  for (const auto& [entry, balance] : activity.entries) {
    Convert(owner, entry, out.add_entries());
    out.add_balances_cents(balance.value);
  }
}

// The account's activity from `cursor` on, or if the request asks for pages, what fits in
// `max_bytes`.
v1::Activity ReadActivity(const OpenAccount& account, const v1::ListActivityRequest& request,
                          size_t max_bytes, ActivityCursor& cursor) {
  const bool in_parts = request.page_size() > 0;
  const ActivityCursor start = cursor;
  // This is years of a commuter's travel, and mostly about 2 MiB.
  for (size_t max_items = 8000;; max_items /= 2) {
    v1::Activity out;
    cursor = start;
    ConvertActivity(account,
                    ActivityBetween(account.context(), DateOf(request.from_date()),
                                    DateOf(request.through_date()), in_parts ? max_items : SIZE_MAX,
                                    in_parts ? Pager::kMaxWork : UINT64_MAX, cursor),
                    out);
    if (!in_parts || max_items == 1 || out.ByteSizeLong() <= max_bytes) return out;
  }
}

absl::Status ListActivity(Backend& backend, const v1::ListActivityRequest& request,
                          v1::ListActivityResponse& response) {
  constexpr size_t kMaxBytes = 3 * kEnoughBytes / 2;
  Pager pager(request, response);
  Listing<std::string> cards = listings::Cards();
  std::string first;
  ActivityCursor cursor;
  if (!pager.Resume(first).ok()) TL_RETURN_IF_ERROR(pager.Resume(first, cursor));
  if ((!request.page_token().empty() && !cards.SkipTo(first)) ||
      cursor.stage >= ActivityCursor::Stage::kDone)
    return Pager::BadToken();
  return backend.engine().Read([&](Transaction& snapshot) {
    cards.Read(snapshot.store(), [&](string_view place, const std::string& id) {
      if (!pager.MayGoOn(snapshot.work(), place) || !pager.Take(place)) return false;
      const OpenAccount account(snapshot, id, OpenAccount::kOwnRecord);
      v1::Activity part = ReadActivity(account, request, kMaxBytes, cursor);
      const bool whole = cursor.stage == ActivityCursor::Stage::kDone;
      const bool fits =
          request.page_size() == 0 || pager.CountBytes() + part.ByteSizeLong() <= kMaxBytes;
      // An account is cut only if it does not fit on a page of its own.
      if (!response.accounts().empty() && !(whole && fits)) {
        pager.EndBefore(place);
        return false;
      }
      if (!part.trips().empty() || !part.entries().empty())
        *response.add_accounts() = std::move(part);
      if (!whole) pager.EndBefore(place, cursor);
      cursor = {};
      return whole;
    });
    return absl::OkStatus();
  });
}

}  // namespace

void AddBooksHandlers(Handlers& handlers) {
  handlers.AddAll(GetTrialBalance, CheckPeriod<v1::GetSettlementRequest>, GetSettlement,
                  HandleCloseBooks, CheckPeriod<v1::ListActivityRequest>, ListActivity);
}

}  // namespace tapledger
