#include "server/engine/core/transaction.h"

#include <algorithm>

#include "storage/scratch.h"

namespace tapledger {
namespace {

// A hash table's order differs between runs, and the same decisions should give the same record.
template <typename Group, typename Value, typename Hash>
std::vector<std::pair<Group, Value>> TakeInOrder(absl::flat_hash_map<Group, Value, Hash>& table) {
  std::vector<std::pair<Group, Value>> items(std::make_move_iterator(table.begin()),
                                             std::make_move_iterator(table.end()));
  table.clear();
  std::sort(items.begin(), items.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  return items;
}

}  // namespace

Transaction::Transaction(storage::Writer& store, storage::Position position, Globals globals,
                         std::shared_ptr<const Tariffs> tariffs)
    : store_(store),
      position_(position),
      globals_(std::move(globals)),
      tariffs_(std::move(tariffs)) {
  if (!IsSet(globals_.revenue_from)) globals_.revenue_from = FirstDateToCount(calendar(), globals_);
}

void Transaction::Try(absl::FunctionRef<void(Transaction&)> try_out) {
  if (seen_taps_ != nullptr) seen_taps_->Flush(store_);
  storage::Scratch scratch(store_);
  Transaction trial(scratch, position_, globals_, tariffs_);
  try_out(trial);
  store_.Fail(scratch.status());
  CountWork(trial.work());
}

uint32_t Transaction::AddTariff(Instant from, std::shared_ptr<const Tariff> tariff) {
  auto more = std::make_shared<Tariffs>(*tariffs_);
  globals_.tariffs = more->Add(from, std::move(tariff)).number;
  tariffs_ = std::move(more);
  return globals_.tariffs;
}

void Transaction::WithdrawTariff(uint32_t number) {
  auto fewer = std::make_shared<Tariffs>(*tariffs_);
  fewer->Withdraw(number);
  ++globals_.withdrawals;
  tariffs_ = std::move(fewer);
}

void Transaction::NoteOpening() {
  constexpr size_t kRun = 64;
  if (fetched_ahead_ > 0 && --fetched_ahead_ > 0) return;
  if (expected_.empty()) return;
  fetched_ahead_ = std::min(kRun, expected_.size());
  PrefetchCards(expected_.first(fetched_ahead_));
  expected_ = expected_.subspan(fetched_ahead_);
}

void Transaction::PrefetchCards(std::span<const string_view> cards) {
  std::vector<Key> keys;
  keys.reserve(cards.size());
  for (const string_view card : cards) keys.emplace_back(Table::kAccounts, card);
  Prefetch(store_, keys);
}

void Transaction::SetTimer(Instant second, string_view account) {
  timers_[UnixMillis(second)].Add(account);
  earliest_timer_ = std::min(earliest_timer_, second);
  globals_.timers_from = std::min(globals_.timers_from, second);
}

void Transaction::NoteDelayCheck(TravelDate date, const Name& operator_id, string_view account) {
  delay_checks_[{date.time_since_epoch().count(), operator_id}].Add(account);
}

void Transaction::Count(const Entry& entry) {
  totals_[{entry.book_date.time_since_epoch().count(), entry.operator_id, entry.late}].Add(entry);
}

void Transaction::Count(const RevenueChange& change) {
  revenue_.Add(change);
  ++revenue_changes_;
}

void Transaction::Flush() {
  if (seen_taps_ != nullptr) seen_taps_->Flush(store_);
  if (revenue_changes_ > 0) {
    LogRevenue(store_, globals_, revenue_.bytes(), std::exchange(revenue_changes_, 0));
    revenue_.Clear();
  }
  for (const auto& [millis, ids] : TakeInOrder(timers_)) {
    store_.Append(Key(Table::kTimers, Instant(Duration(millis)), position_), ids.bytes());
  }
  for (const auto& [group, ids] : TakeInOrder(delay_checks_)) {
    store_.Append(Key(Table::kDelayChecks, Date(Days(group.first)), group.second.view(), position_),
                  ids.bytes());
  }
  for (auto& [group, totals] : TakeInOrder(totals_)) {
    const auto& [days, operator_id, late] = group;
    const Key key =
        TotalsKey({.operator_id = operator_id, .book_date = Date(Days(days)), .late = late});
    totals.Add(Load<BookTotals>(store_, key).value_or(BookTotals()));
    store_.Put(key, Encode(totals));
  }
}

}  // namespace tapledger
