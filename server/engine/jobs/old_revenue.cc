#include "server/engine/jobs/old_revenue.h"

#include <algorithm>
#include <map>

#include "common/worker_pool.h"
#include "server/engine/schema/accounts/account_sweep.h"
#include "server/engine/schema/finance/revenue.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

struct MissingRevenue {
  std::map<RevenueGroup, RevenueFigures> groups;
  // Retention has dropped trips before this date, which can no longer be counted.
  TravelDate whole_from = kRevenueOfAllTime;
};

void AddOldTrips(const AccountContext& context, TravelDate until, MissingRevenue& missing) {
  const Calendar& calendar = context.calendar();
  const Account& account = context.account;
  // An erased account is left out, and does not make the rest incomplete.
  if (IsSet(account.forgotten.travel_before) && !account.closed) {
    const TravelDate last_dropped =
        calendar.TravelDateOf(account.forgotten.travel_before - Duration(1));
    missing.whole_from = std::clamp(last_dropped + Days(1), missing.whole_from, until);
  }
  WalkAllPages(context, {}, [&](PageAddress /*address*/, Page& page) {
    for (const TripRevision& revision : LatestRevisions(std::move(page.revisions))) {
      const Revenue revenue =
          RevenueOf(revision.trip, calendar.TravelDateOf(revision.trip.start()));
      if (CountsAsRevenue(revision.trip) && revenue.group.date < until)
        missing.groups[revenue.group] += revenue.figures;
    }
    return true;
  });
}

// An entry does not name its product, so these sales are of none.
void AddOldSales(storage::Reader& store, TravelDate until, MissingRevenue& missing) {
  store.Scan({Key(Table::kTotals).str(), Key(Table::kTotals, until).str()},
             [&](string_view key, string_view value) {
               KeyParts parts(key);
               missing.groups[{parts.Day(), parts.Text()}].product_sales +=
                   Parse<BookTotals>(store, key, value).Credit(Book::kProductSales);
               return true;
             });
}

void SubtractCounted(storage::Reader& store, TravelDate until, MissingRevenue& missing) {
  ReadRevenue(store, Date(), until - Days(1), [&](const RevenueOfDay& day) {
    for (const auto& [group, totals] : day) {
      const Cents sales = totals.all.product_sales;
      RevenueFigures& figures = missing.groups[group];
      figures += totals.dropped;
      figures += -totals.all;
      figures.product_sales += sales;
      missing.groups[{group.date, group.operator_id}].product_sales -= sales;
    }
    return true;
  });
}

}  // namespace

absl::Status CountOldRevenue(Engine& engine, absl::FunctionRef<bool()> go_on) {
  MissingRevenue missing;
  bool needed = false;
  const storage::View view = engine.store().Read();
  TL_RETURN_IF_ERROR(engine.Read(view, [&](Transaction& snapshot) {
    const TravelDate until = snapshot.globals().revenue_from;
    needed = until != kRevenueOfAllTime && !snapshot.globals().old_revenue_counted;
    absl::Status status;
    if (!needed) return status;
    AccountSweep sweep(view, snapshot, Instant());
    RunWhenIdle("old revenue", 1, [&](size_t /*thread*/) {
      status = sweep.Run([&](const OpenAccount& it) { AddOldTrips(it.context(), until, missing); },
                         go_on);
    });
    AddOldSales(snapshot.store(), until, missing);
    SubtractCounted(snapshot.store(), until, missing);
    return status;
  }));
  if (!needed || !go_on()) return absl::OkStatus();

  constexpr size_t kGroupsPerTurn = 4096;
  auto next = missing.groups.begin();
  return engine.RunInTurns([&](Transaction& transaction) {
    for (size_t count = 0; count < kGroupsPerTurn && next != missing.groups.end();
         ++count, ++next) {
      if (next->second != RevenueFigures())
        transaction.Count(RevenueChange{{next->first, next->second}});
    }
    if (next != missing.groups.end()) return !go_on();
    transaction.globals().revenue_from = missing.whole_from;
    transaction.globals().old_revenue_counted = true;
    return true;
  });
}

}  // namespace tapledger
