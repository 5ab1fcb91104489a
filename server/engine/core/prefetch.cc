#include "server/engine/core/prefetch.h"

#include <array>

#include "common/prefetch.h"
#include "server/engine/schema/accounts/account_codec.h"
#include "server/engine/schema/accounts/page_codec.h"

namespace tapledger {
namespace {

// A fresher tap is seldom behind another of its card, and not worth a look at the account.
constexpr Duration kFresh = Minutes(5);

struct WantedPage {
  const CardTap* tap;
  uint32_t page;
};

// For each tap that is behind another, the newest page of its account.
std::vector<WantedPage> NewestPages(Transaction& transaction, std::span<const CardTap> taps) {
  std::vector<WantedPage> wanted;
  std::vector<Key> keys;
  for (const CardTap& tap : taps) {
    if (transaction.now() - tap.tap.reading.time <= kFresh) continue;
    wanted.push_back({&tap});
    keys.emplace_back(Table::kAccounts, tap.card);
  }
  Prefetch(transaction.store(), keys);
  size_t kept = 0;
  for (size_t i = 0; i < wanted.size(); ++i) {
    const AccountStart account = LoadAccountStart(transaction.store(), keys[i]);
    if (wanted[i].tap->tap.reading.time <= account.last_tap) {
      wanted[kept++] = {wanted[i].tap, account.page};
    }
  }
  wanted.resize(kept);
  return wanted;
}

}  // namespace

void PrefetchHistory(Transaction& transaction, std::span<const CardTap> taps) {
  // A repeat of an old tap needs one page, and finds it without reading all that are newer.
  constexpr int kMaxPagesBack = 4;
  if (taps.size() < 2) return;
  storage::Writer& store = transaction.store();
  std::vector<WantedPage> wanted = NewestPages(transaction, taps);
  std::vector<Key> keys;
  for (int round = 0; round < kMaxPagesBack && !wanted.empty(); ++round) {
    keys.clear();
    for (const auto& [tap, page] : wanted) keys.emplace_back(Table::kPages, tap->card, page);
    Prefetch(store, keys);
    size_t kept = 0;
    for (size_t i = 0; i < wanted.size(); ++i) {
      const auto [tap, page] = wanted[i];
      if (page > 0 &&
          FirstStartOfPage(store.Get(keys[i]).value_or("")).time > tap->tap.reading.time) {
        wanted[kept++] = {tap, page - 1};
      }
    }
    wanted.resize(kept);
  }
}

void PrefetchRun(Transaction& transaction, std::span<const CardTap> taps) {
  if (taps.size() < 2) return;
  for (const CardTap& tap : taps) PrefetchAll<sizeof(CardTap)>(std::array{&tap});
  std::vector<Key> keys;
  keys.reserve(taps.size());
  absl::InlinedVector<const TapId*, kTapsInRun> ids;
  for (const auto& [card, tap] : taps) {
    keys.emplace_back(Table::kAccounts, card);
    ids.push_back(&tap.id);
  }
  transaction.seen_taps().Prefetch(ids);
  Prefetch(transaction.store(), keys);
  std::array<Name, kTapsInRun> origins;
  absl::InlinedVector<Tariff::TapPlace, kTapsInRun> places;
  for (size_t i = 0; i < taps.size(); ++i) {
    const Reading& at = taps[i].tap.reading;
    if (at.direction != Direction::kIn)
      origins[i] = LoadAccountStart(transaction.store(), keys[i]).open_at;
    places.push_back(
        {&at.operator_id, &at.line, &at.stop, origins[i].empty() ? nullptr : &origins[i]});
  }
  transaction.tariffs().At(taps.front().tap.reading.time).Prefetch(places);
}

}  // namespace tapledger
