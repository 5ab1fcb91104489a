#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/backend.h"
#include "server/engine/books.h"
#include "server/rules/activity.h"
#include "tapledger/v1/books_service.pb.h"

namespace tapledger {
namespace {

template <typename Request>
absl::Status CheckPeriod(const Request& request) {
  if (request.from_date() <= request.through_date()) return absl::OkStatus();
  return InvalidField("through_date", "is before from_date");
}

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
      response.set_debit_cents(response.debit_cents() + turnover.debit.value);
      response.set_credit_cents(response.credit_cents() + turnover.credit.value);
    }
  }
  response.set_closed_through_date(FormatDate(snapshot.globals().closed_through));
  return absl::OkStatus();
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
    out->set_late_adjustments_cents(late.value);
    out->set_total_cents((on_time + late).value);
  }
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
    Convert(owner, account.dossier().tariffs, trip, out.add_trips());
  }
  for (const auto& [entry, balance] : activity.entries) {
    Convert(owner, entry, out.add_entries());
    out.add_balances_cents(balance.value);
  }
}

absl::Status ListActivity(Backend& backend, const v1::ListActivityRequest& request,
                          v1::ListActivityResponse& response) {
  Pager pager(request, response);
  return backend.engine().Read([&](Transaction& snapshot) {
    return pager.Keys(
        snapshot.store(), Key(Table::kAccounts).range(), [&](string_view key, string_view) {
          const OpenAccount account(snapshot, KeyParts(key).Text(), OpenAccount::kOwnRecord);
          const Activity activity = ActivityBetween(account.dossier(), DateOf(request.from_date()),
                                                    DateOf(request.through_date()));
          if (activity.trips.empty() && activity.entries.empty()) return;
          ConvertActivity(account, activity, *response.add_accounts());
        });
  });
}

}  // namespace

void AddBooksHandlers(Handlers& handlers) {
  handlers.AddAll(GetTrialBalance, CheckPeriod<v1::GetSettlementRequest>, GetSettlement,
                  HandleCloseBooks, CheckPeriod<v1::ListActivityRequest>, ListActivity);
}

}  // namespace tapledger
