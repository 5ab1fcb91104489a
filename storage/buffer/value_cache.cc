#include "storage/buffer/value_cache.h"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

#include "common/bytes.h"
#include "common/prefetch.h"
#include "storage/buffer/hashed_key.h"

namespace tapledger::storage {

// Most accounts fit in this, and then need no new entry as they change.
constexpr size_t kUsualEntryBytes = 96;
// And nearly all in this.
constexpr size_t kPrefetchedBytes = 144;
constexpr size_t kCachedBytesPerKey = 112;

// The key and then the value follow it in memory.
struct ValueCache::Entry {
  static constexpr size_t kMaxBytes = UINT16_MAX - 16;

  // With these fields.
  uint16_t bytes;
  uint16_t key_size;
  uint16_t value_size;

  char* data() { return reinterpret_cast<char*>(this + 1); }
};

// The sets are half empty even at the limit, so that hardly any key is evicted because its own set
// is full.
ValueCache::ValueCache(size_t max_keys)
    : max_sets_(2 * max_keys / kWays + 1), max_bytes_(max_keys * kCachedBytesPerKey) {
  constexpr size_t kFewSets = 256;
  size_t sets = max_sets_;
  while (sets > kFewSets) sets = (sets + 1) / 2;
  sets_ = std::make_unique<ZeroedArray<Set>>(sets, Pages::kHuge);
}

inline ValueCache::Set& ValueCache::SetOf(uint64_t hash) const {
  Set& set = sets_->For(hash);
  return &set < sets_->items().data() + moved_ ? doubled_->For(hash) : set;
}

// A set's keys go to two sets that no other's go to, so there is room for all.
void ValueCache::Grow() {
  constexpr size_t kSetsAtOnce = 8;
  const std::span<Set> old = sets_->items();
  if (doubled_ == nullptr) {
    if (size_ <= 2 * old.size() || old.size() >= max_sets_) return;
    doubled_ = std::make_unique<ZeroedArray<Set>>(2 * old.size(), Pages::kHuge);
  }
  const std::span<Set> run = old.subspan(moved_, std::min(kSetsAtOnce, old.size() - moved_));
  Addresses<const Entry, kSetsAtOnce * kWays> entries;
  for (const Set& set : run) {
    for (const Entry* entry : set.entries) entries.Add(entry);
  }
  PrefetchAll(entries);
  for (Set& set : run) {
    for (size_t way = kWays; way-- > 0;) {
      Entry* entry = std::exchange(set.entries[way], nullptr);
      if (entry == nullptr) continue;
      Set& to = doubled_->For(HashedKey({entry->data(), entry->key_size}).hash);
      MoveToFront(to, kWays - 1);
      to.tags[0] = set.tags[way];
      to.entries[0] = entry;
    }
  }
  moved_ += run.size();
  if (moved_ < old.size()) return;
  sets_ = std::move(doubled_);
  moved_ = 0;
}

void ValueCache::Drop(Entry*& entry) {
  if (entry == nullptr) return;
  bytes_ -= entry->bytes;
  --size_;
  ::operator delete(std::exchange(entry, nullptr));
}

void ValueCache::Clear() {
  for (const ZeroedArray<Set>* table : {sets_.get(), doubled_.get()}) {
    if (table == nullptr) continue;
    for (Set& set : table->items()) {
      for (Entry*& entry : set.entries) Drop(entry);
    }
  }
}

unsigned ValueCache::Candidates(const Set& set, uint64_t hash) {
  unsigned ways = 0;
#pragma GCC unroll 6
  for (size_t way = 0; way < kWays; ++way) {
    ways |= unsigned{set.tags[way] == static_cast<uint16_t>(hash)} << way;
  }
  return ways;
}

inline size_t ValueCache::Find(const Set& set, uint64_t hash, string_view key) {
  const auto holds = [&](size_t way) {
    Entry* entry = set.entries[way];
    return entry != nullptr && SameBytes({entry->data(), entry->key_size}, key);
  };
  if (set.tags[0] == static_cast<uint16_t>(hash) && holds(0)) return 0;
  for (unsigned ways = Candidates(set, hash); ways != 0; ways &= ways - 1) {
    if (holds(std::countr_zero(ways))) return std::countr_zero(ways);
  }
  return kWays;
}

void ValueCache::MoveToFront(Set& set, size_t way) {
  for (; way > 0; --way) {
    std::swap(set.tags[way], set.tags[way - 1]);
    std::swap(set.entries[way], set.entries[way - 1]);
  }
}

void ValueCache::Prefetch(std::span<const uint64_t> hashes,
                          absl::FunctionRef<void(size_t)> absent) const {
  constexpr size_t kRun = 64;
  for (size_t first = 0; first < hashes.size(); first += kRun) {
    const size_t end = std::min(first + kRun, hashes.size());
    for (size_t i = first; i < end; ++i) PrefetchLine(&SetOf(hashes[i]));
    Addresses<const Entry, kRun> entries;
    for (size_t i = first; i < end; ++i) {
      const Set& set = SetOf(hashes[i]);
      const unsigned ways = Candidates(set, hashes[i]);
      const Entry* entry = ways != 0 ? set.entries[std::countr_zero(ways)] : nullptr;
      entries.Add(entry);
      if (entry == nullptr) absent(i);
    }
    PrefetchAll<kPrefetchedBytes>(entries);
  }
}

std::optional<string_view> ValueCache::Get(uint64_t hash, string_view key) {
  Set& set = SetOf(hash);
  const size_t way = Find(set, hash, key);
  if (way == kWays) return std::nullopt;
  MoveToFront(set, way);
  Entry* entry = set.entries[0];
  return string_view(entry->data() + entry->key_size, entry->value_size);
}

void ValueCache::Put(uint64_t hash, string_view key, string_view value) {
  const size_t needed = sizeof(Entry) + key.size() + value.size();
  if (needed > Entry::kMaxBytes) [[unlikely]]
    return Erase(hash, key);
  Set& set = SetOf(hash);
  size_t way = Find(set, hash, key);
  const bool is_new = way == kWays;
  if (is_new) {
    // It takes the last free way, or else the least recently used.
    way = kWays - 1;
    for (size_t other = 0; other < kWays; ++other)
      way = set.entries[other] == nullptr ? other : way;
  }
  MoveToFront(set, way);
  set.tags[0] = static_cast<uint16_t>(hash);
  Entry*& entry = set.entries[0];
  if (entry == nullptr || entry->bytes < needed || entry->bytes > 2 * needed + 128) {
    Drop(entry);
    const size_t bytes = std::max(kUsualEntryBytes, (needed + 15) / 16 * 16);
    entry = new (::operator new(bytes)) Entry{static_cast<uint16_t>(bytes)};
    bytes_ += bytes;
    ++size_;
    for (way = kWays - 1; way > 0 && bytes_ > max_bytes_; --way) Drop(set.entries[way]);
  }
  entry->key_size = key.size();
  entry->value_size = value.size();
  CopyBytes(value, CopyBytes(key, entry->data()));
  if (is_new) Grow();
}

void ValueCache::Erase(uint64_t hash, string_view key) {
  Set& set = SetOf(hash);
  if (const size_t way = Find(set, hash, key); way != kWays) Drop(set.entries[way]);
}

}  // namespace tapledger::storage
