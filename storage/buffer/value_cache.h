#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "absl/functional/function_ref.h"
#include "common/text.h"
#include "storage/buffer/zeroed_array.h"

namespace tapledger::storage {

// Caches the latest values of hot keys. Only the writer's thread uses it. It holds nothing that is
// not also stored, so any entry can be evicted at any time. It is six-way set-associative, with one
// cache line a set and LRU eviction, so the table never grows or pauses to rehash.
class ValueCache {
 public:
  explicit ValueCache(size_t max_keys) : sets_(max_keys / kWays + 1, Pages::kSmallAtFirst) {}
  ValueCache(const ValueCache&) = delete;
  ValueCache& operator=(const ValueCache&) = delete;
  ~ValueCache() { Clear(); }

  // `hash` must be the hash of `key`. The value is valid until the next Put or Erase.
  std::optional<string_view> Get(uint64_t hash, string_view key);
  void Put(uint64_t hash, string_view key, string_view value);
  void Erase(uint64_t hash, string_view key);
  void Clear();

  // Prefetches these keys into the processor's cache, and calls `absent` with the index of each
  // that seems to be missing.
  void Prefetch(std::span<const uint64_t> hashes, absl::FunctionRef<void(size_t)> absent) const;

 private:
  static constexpr size_t kWays = 6;
  struct Entry;
  struct alignas(64) Set {
    std::array<uint16_t, kWays> tags;
    // Most recently used first.
    std::array<Entry*, kWays> entries;
  };

  // A bit for each way with that hash's tag.
  static unsigned Candidates(const Set& set, uint64_t hash);
  // The key's way, or kWays.
  static size_t Find(const Set& set, uint64_t hash, string_view key);
  static void MoveToFront(Set& set, size_t way);

  ZeroedArray<Set> sets_;
  size_t size_ = 0;
};

}  // namespace tapledger::storage
