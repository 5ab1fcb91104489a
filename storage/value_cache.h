#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/text.h"
#include "storage/zeroed_array.h"

namespace tapledger::storage {

// The latest values of hot keys, for the writing thread alone. It holds nothing that is not also
// stored, so any entry can go at any time. A key has one set of six places, in one cache line, and
// pushes out the one used longest ago; so the table never grows or pauses to rehash.
class ValueCache {
 public:
  explicit ValueCache(size_t most_keys) : sets_(most_keys / kWays + 1) {}
  ValueCache(const ValueCache&) = delete;
  ValueCache& operator=(const ValueCache&) = delete;
  ~ValueCache() { Clear(); }

  // `hash` is always that of `key`. The value is valid until the next Put or Erase.
  std::optional<string_view> Get(uint64_t hash, string_view key);
  void Put(uint64_t hash, string_view key, string_view value);
  void Erase(uint64_t hash, string_view key);
  void Clear();

  // The two steps of fetching a key's memory ahead of its use. The second says whether the key
  // seems to be here.
  void PrefetchSet(uint64_t hash) const { __builtin_prefetch(&sets_.For(hash)); }
  bool PrefetchEntry(uint64_t hash) const;

 private:
  static constexpr size_t kWays = 6;
  struct Entry;
  struct alignas(64) Set {
    std::array<uint16_t, kWays> tags;
    // Most recently used first.
    std::array<Entry*, kWays> entries;
  };

  static std::optional<size_t> Find(const Set& set, uint64_t hash, string_view key);
  static void MoveToFront(Set& set, size_t way);

  ZeroedArray<Set> sets_;
  size_t size_ = 0;
};

}  // namespace tapledger::storage
