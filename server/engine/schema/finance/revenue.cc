#include "server/engine/schema/finance/revenue.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/tariff/terms.h"

namespace tapledger {
namespace {

using RevenueRows = std::vector<std::pair<RevenueGroup, RevenueTotals>>;

void AddRevenueTotals(const RevenueTotals& more, RevenueTotals& totals) {
  totals.all += more.all;
  totals.dropped += more.dropped;
}

// What the log adds to each group, in order.
RevenueRows SumRevenueLog(storage::Reader& reader) {
  const Key key(Table::kRevenueLog);
  absl::flat_hash_map<RevenueGroup, RevenueTotals> sums;
  Decoder decoder(reader.Get(key).value_or(""));
  while (!decoder.done()) {
    RevenueChange change;
    decoder.Read(change);
    RevenueTotals& totals = sums[change.revenue.group];
    (change.dropped ? totals.dropped : totals.all) += change.revenue.figures;
  }
  if (!decoder.ok()) ReportDamage(reader, key);
  RevenueRows rows(sums.begin(), sums.end());
  std::sort(rows.begin(), rows.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  return rows;
}

}  // namespace

TravelDate FirstDateToCount(const Calendar& calendar, const Globals& globals) {
  // The clock of a new store has not started.
  if (globals.clock <= kEarliest) return kRevenueOfAllTime;
  return calendar.TravelDateOf(globals.clock + kMaxFuture) + Days(1);
}

void LogRevenue(storage::Writer& store, Globals& globals, string_view changes, uint32_t count) {
  store.Append(Key(Table::kRevenueLog), changes);
  globals.revenue_changes += count + kRevenueAppendWeight;
  if (globals.revenue_changes < kMaxRevenueChanges) return;
  Encoder encoder;
  RevenueRows rows = SumRevenueLog(store);
  constexpr size_t kRun = 64;
  std::vector<Key> keys;
  for (size_t first = 0; first < rows.size(); first += kRun) {
    const auto run = std::span(rows).subspan(first, std::min(kRun, rows.size() - first));
    keys.clear();
    for (const auto& [group, totals] : run) {
      keys.emplace_back(Table::kRevenue, group.date, group.operator_id, group.line, group.product);
    }
    Prefetch(store, keys);
    for (size_t i = 0; i < run.size(); ++i) {
      RevenueTotals& totals = run[i].second;
      AddRevenueTotals(Load<RevenueTotals>(store, keys[i]).value_or(RevenueTotals()), totals);
      store.Put(keys[i], encoder.Clear().Add(totals).bytes());
    }
  }
  store.Delete(Key(Table::kRevenueLog));
  globals.revenue_changes = 0;
}

void ReadRevenue(storage::Reader& reader, TravelDate from, TravelDate through,
                 absl::FunctionRef<bool(const RevenueOfDay&)> visit) {
  std::map<TravelDate, RevenueOfDay> days;
  for (const auto& [group, totals] : SumRevenueLog(reader)) {
    if (group.date >= from && group.date <= through) days[group.date][group] = totals;
  }
  bool wanted = true;
  const auto visit_days_before = [&](TravelDate date) {
    for (; wanted && !days.empty() && days.begin()->first < date; days.erase(days.begin())) {
      wanted = visit(days.begin()->second);
    }
  };
  const TravelDate end = through + Days(1);
  if (from >= end) return;
  reader.Scan({Key(Table::kRevenue, from).str(), Key(Table::kRevenue, end).str()},
              [&](string_view key, string_view value) {
                KeyParts parts(key);
                const RevenueGroup group{parts.Day(), parts.Text(), parts.Text(), parts.Text()};
                AddRevenueTotals(Parse<RevenueTotals>(reader, key, value), days[group.date][group]);
                visit_days_before(group.date);
                return wanted;
              });
  visit_days_before(end);
}

}  // namespace tapledger
