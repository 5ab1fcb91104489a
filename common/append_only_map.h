#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "common/prefetch.h"

namespace tapledger {

// A hash map that only grows, and numbers its items in the order in which they came. Unlike
// Abseil's, it can fetch what many look-ups will read together. `Hash` must mix well.
template <typename Key, typename Value, typename Hash>
class AppendOnlyMap {
 public:
  using Item = std::pair<Key, Value>;
  static constexpr size_t kMaxAhead = 64;

  size_t size() const { return items_.size(); }
  // A reference is valid until the next key is added.
  Item& operator[](uint32_t number) { return items_[number]; }

  // The number of the key's item, which is added with an empty value if it is not there.
  uint32_t NumberOf(const Key& key) {
    uint32_t* slot = &slots_[SlotOf(key)];
    if (*slot != 0) return *slot - 1;
    items_.emplace_back(key, Value());
    *slot = items_.size();
    if (4 * items_.size() > slots_.size()) Grow();
    return items_.size() - 1;
  }

  const Value* Find(const Key& key) const {
    const uint32_t slot = slots_[SlotOf(key)];
    return slot != 0 ? &items_[slot - 1].second : nullptr;
  }

  // For the hashes of at most kMaxAhead keys.
  void Prefetch(std::span<const size_t> hashes) const {
    Addresses<const Item, kMaxAhead> items;
    for (const size_t hash : hashes) {
      const uint32_t slot = slots_[hash & (slots_.size() - 1)];
      items.Add(slot != 0 ? &items_[slot - 1] : nullptr);
    }
    PrefetchAll<sizeof(Item)>(items);
  }

 private:
  size_t SlotOf(const Key& key) const {
    const size_t mask = slots_.size() - 1;
    size_t at = Hash()(key) & mask;
    while (slots_[at] != 0 && !(items_[slots_[at] - 1].first == key)) at = (at + 1) & mask;
    return at;
  }

  void Grow() {
    slots_.assign(2 * slots_.size(), 0);
    for (uint32_t i = 0; i < items_.size(); ++i) slots_[SlotOf(items_[i].first)] = i + 1;
  }

  std::vector<Item> items_;
  // One more than an item's number, or zero. At most a quarter are used, so that a key is nearly
  // always in its first slot.
  std::vector<uint32_t> slots_ = std::vector<uint32_t>(16);
};

}  // namespace tapledger
