#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "common/name.h"

namespace tapledger {

// Finds an item's place in a list by its name. It never changes. A look-up reads one cache line,
// where Abseil's hash table reads two.
class NameIndex {
 public:
  // Of items with the same name, it finds the first.
  template <typename T>
  NameIndex(const std::vector<T>& items, std::string T::*name)
      : slots_(std::bit_ceil(2 * items.size() + 1)), mask_(slots_.size() - 1) {
    for (uint32_t place = 0; place < items.size(); ++place) {
      Slot& slot = slots_[SlotOf(items[place].*name)];
      if (!slot.used) slot = {items[place].*name, place, true};
    }
  }

  std::optional<uint32_t> Find(const Name& name) const {
    const Slot& slot = slots_[SlotOf(name)];
    return slot.used ? std::optional(slot.place) : std::nullopt;
  }

  // Where a search for the name begins, for PrefetchAll<kSearchBytes>.
  static constexpr size_t kSearchBytes = 64;
  const void* FirstSlot(const Name& name) const { return &slots_[Name::Hash()(name) & mask_]; }

 private:
  struct alignas(32) Slot {
    Name name;
    uint32_t place = 0;
    bool used = false;
  };

  // The slot that has the name, or else the free one that it would get.
  size_t SlotOf(const Name& name) const {
    size_t at = Name::Hash()(name) & mask_;
    while (slots_[at].used && slots_[at].name != name) at = (at + 1) & mask_;
    return at;
  }

  std::vector<Slot> slots_;
  size_t mask_;
};

}  // namespace tapledger
