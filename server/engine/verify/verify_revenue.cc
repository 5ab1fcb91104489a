#include "server/engine/verify/verify_revenue.h"

#include <map>
#include <set>
#include <utility>

#include "server/engine/schema/finance/revenue.h"

namespace tapledger {
namespace {

std::string RevenueSubject(const RevenueGroup& group) {
  return StrCat("the revenue of ", FormatDate(group.date), ", operator ", Quoted(group.operator_id),
                group.line.empty() ? "" : ", line " + Quoted(group.line),
                group.product.empty() ? "" : ", product " + Quoted(group.product));
}

}  // namespace

void VerifyRevenue(Transaction& snapshot, EntrySums& sums, FaultList& damage) {
  storage::Reader& store = snapshot.store();
  const TravelDate from = snapshot.globals().revenue_from;
  // By date and operator, as an entry does not name its product.
  std::map<RevenueGroup, Cents> unbooked_sales;
  ReadRevenue(store, from, snapshot.calendar().DateOf(kForever), [&](const RevenueOfDay& day) {
    for (const auto& [group, totals] : day) {
      RevenueFigures expected = totals.dropped;
      if (const auto kept = sums.trips.extract(group)) expected += kept.mapped();
      expected.product_sales = totals.all.product_sales;
      unbooked_sales[{group.date, group.operator_id}] += totals.all.product_sales;
      if (totals.all != expected) {
        damage.Add(RevenueSubject(group), "the totals are not the sum of the trips");
      }
    }
    return true;
  });
  std::set<RevenueGroup> uncounted;
  for (const auto& [group, figures] : sums.trips) {
    if (group.date >= from) uncounted.insert(group);
  }
  for (const RevenueGroup& group : uncounted) {
    damage.Add(RevenueSubject(group), "there are trips, but no totals");
  }

  store.Scan({Key(Table::kTotals, from).str(), Key(Table::kTotals).range().end},
             [&](string_view key, string_view value) {
               KeyParts parts(key);
               unbooked_sales[{parts.Day(), parts.Text()}] -=
                   Parse<BookTotals>(store, key, value).Credit(Book::kProductSales);
               return true;
             });
  for (const auto& [group, amount] : unbooked_sales) {
    if (amount == kNoCents) continue;
    damage.Add(RevenueSubject(group), "the product sales are not those of the books");
  }
}

}  // namespace tapledger
