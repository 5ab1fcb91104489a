#include <set>

#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/backend.h"
#include "server/engine/books.h"
#include "server/rules/history.h"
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

void AddActivity(OpenAccount& account, TravelDate from, TravelDate through, v1::Activity& out) {
  const Dossier& dossier = account.dossier();
  std::set<uint32_t> named_trips;
  // Newest first: an entry is booked after its trip began, so its trip is on its page or before.
  std::vector<Entry> entries;
  std::vector<TripRevision> trips;
  Cents balance = dossier.account.balance;
  std::vector<Cents> balances;
  const Instant earliest = dossier.calendar().StartOf(from) - kMostFuture;
  bool passed = false;
  for (uint32_t number = dossier.account.page + 1; number-- > 0;) {
    const Page page = account.ReadPage(number);
    for (auto entry = page.entries.rbegin(); entry != page.entries.rend(); ++entry) {
      passed |= entry->time < earliest;
      if (entry->book_date >= from && entry->book_date <= through) {
        entries.push_back(*entry);
        balances.push_back(balance);
        if (entry->trip != 0) named_trips.insert(entry->trip);
      }
      balance -= entry->CardChange();
    }
    const std::vector<TripRevision> latest = LatestRevisions(page.revisions);
    for (auto it = latest.rbegin(); it != latest.rend(); ++it) {
      const TravelDate date = dossier.calendar().TravelDateOf(it->trip.start());
      if (named_trips.erase(it->trip.id) > 0 || (date >= from && date <= through))
        trips.push_back(*it);
    }
    if (passed && page.start.time < earliest && named_trips.empty()) break;
  }
  for (size_t i = trips.size(); i-- > 0;)
    Convert(OwnerOf(account), dossier.tariffs, trips[i], out.add_trips());
  for (size_t i = entries.size(); i-- > 0;) {
    Convert(OwnerOf(account), entries[i], out.add_entries());
    out.add_balances_cents(balances[i].value);
  }
  Convert(OwnerOf(account), dossier.account.cards.size() - 1, out.mutable_card());
}

absl::Status ListActivity(Backend& backend, const v1::ListActivityRequest& request,
                          v1::ListActivityResponse& response) {
  // Well under the 4 MiB that a gRPC client takes by default.
  constexpr size_t kEnoughBytes = size_t{2} << 20;
  Pager pager(request, response);
  size_t bytes = 0;
  return backend.engine().Read([&](Transaction& snapshot) {
    return pager.Keys(
        snapshot.store(), Key(Table::kAccounts).range(), [&](string_view key, string_view) {
          OpenAccount account(snapshot, KeyParts(key).Text(), OpenAccount::kOwnRecord);
          v1::Activity activity;
          AddActivity(account, DateOf(request.from_date()), DateOf(request.through_date()),
                      activity);
          if (activity.trips().empty() && activity.entries().empty()) return;
          bytes += activity.ByteSizeLong();
          if (bytes > kEnoughBytes) pager.Close();
          *response.add_accounts() = std::move(activity);
        });
  });
}

}  // namespace

void AddBooksHandlers(Handlers& handlers) {
  handlers.AddAll(GetTrialBalance, CheckPeriod<v1::GetSettlementRequest>, GetSettlement,
                  HandleCloseBooks, CheckPeriod<v1::ListActivityRequest>, ListActivity);
}

}  // namespace tapledger
