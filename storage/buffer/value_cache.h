#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/functional/function_ref.h"
#include "common/text.h"
#include "storage/buffer/zeroed_array.h"

namespace tapledger::storage {

// Caches the latest values of hot keys. Only the writer's thread uses it. It holds nothing that is
// not also stored, so any entry can be evicted at any time. It is six-way set-associative, with one
// cache line a set and LRU eviction. The table doubles as it fills, a few sets at a time, so that
// it never pauses and is no larger than it must be: a larger one misses the TLB more often.
class ValueCache {
 public:
  // It holds about `max_keys` of the usual size, or fewer that are larger.
  explicit ValueCache(size_t max_keys);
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
  void Drop(Entry*& entry);
  Set& SetOf(uint64_t hash) const;
  void Grow();

  const size_t max_sets_;
  std::unique_ptr<ZeroedArray<Set>> sets_;
  // While the table grows, its first `moved_` sets have gone into this one, of twice its size.
  std::unique_ptr<ZeroedArray<Set>> doubled_;
  size_t moved_ = 0;
  const size_t max_bytes_;
  size_t bytes_ = 0;
  size_t size_ = 0;
};

}  // namespace tapledger::storage
