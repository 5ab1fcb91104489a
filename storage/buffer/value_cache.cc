#include "storage/buffer/value_cache.h"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

#include "common/bytes.h"
#include "common/prefetch.h"

namespace tapledger::storage {

// Most accounts fit in this, and then need no new entry as they change.
constexpr size_t kUsualEntryBytes = 128;
constexpr size_t kKeysForHugePages = 4096;

// The key and then the value follow it in memory.
struct ValueCache::Entry {
  uint32_t capacity;
  uint32_t key_size;
  uint32_t value_size;

  char* data() { return reinterpret_cast<char*>(this + 1); }
};

void ValueCache::Clear() {
  for (Set& set : sets_.items()) {
    if (size_ == 0) break;
    for (Entry*& entry : set.entries) {
      if (entry == nullptr) continue;
      ::operator delete(std::exchange(entry, nullptr));
      --size_;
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
    for (size_t i = first; i < end; ++i) __builtin_prefetch(&sets_.For(hashes[i]));
    Addresses<const Entry, kRun> entries;
    for (size_t i = first; i < end; ++i) {
      const Set& set = sets_.For(hashes[i]);
      const unsigned ways = Candidates(set, hashes[i]);
      const Entry* entry = ways != 0 ? set.entries[std::countr_zero(ways)] : nullptr;
      entries.Add(entry);
      if (entry == nullptr) absent(i);
    }
    PrefetchAll<kUsualEntryBytes>(entries);
  }
}

std::optional<string_view> ValueCache::Get(uint64_t hash, string_view key) {
  Set& set = sets_.For(hash);
  const size_t way = Find(set, hash, key);
  if (way == kWays) return std::nullopt;
  MoveToFront(set, way);
  Entry* entry = set.entries[0];
  return string_view(entry->data() + entry->key_size, entry->value_size);
}

void ValueCache::Put(uint64_t hash, string_view key, string_view value) {
  Set& set = sets_.For(hash);
  MoveToFront(set, std::min(Find(set, hash, key), kWays - 1));
  set.tags[0] = static_cast<uint16_t>(hash);
  Entry*& entry = set.entries[0];
  const size_t needed = key.size() + value.size();
  if (entry == nullptr || entry->capacity < needed || entry->capacity > 2 * needed + 128) {
    if (entry == nullptr && ++size_ == kKeysForHugePages) sets_.UseHugePages();
    ::operator delete(entry);
    const size_t bytes = std::max(kUsualEntryBytes, (sizeof(Entry) + needed + 31) / 32 * 32);
    entry = new (::operator new(bytes)) Entry{static_cast<uint32_t>(bytes - sizeof(Entry))};
  }
  entry->key_size = key.size();
  entry->value_size = value.size();
  CopyBytes(value, CopyBytes(key, entry->data()));
}

void ValueCache::Erase(uint64_t hash, string_view key) {
  Set& set = sets_.For(hash);
  if (const size_t way = Find(set, hash, key); way != kWays) {
    ::operator delete(std::exchange(set.entries[way], nullptr));
    --size_;
  }
}

}  // namespace tapledger::storage
