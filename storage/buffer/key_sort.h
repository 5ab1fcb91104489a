// Sorts many keys by radix. Ids use few of the 256 values of a byte, and share their first bytes.
// So each key first becomes a number whose digits are the ranks of its bytes among those that occur
// in that place. A million card numbers then take three passes, where comparing takes twenty.

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "common/prefetch.h"
#include "common/text.h"

namespace tapledger::storage {

// `T` has a function key().
template <typename T>
class KeySorter {
 public:
  struct Item {
    const T* keyed;
    uint64_t code = 0;
  };

  // No two keys may be equal.
  static void Sort(std::span<Item> items) {
    std::vector<Item> spare;
    std::vector<Part> parts{{items, 0}};
    while (!parts.empty()) {
      const Part part = parts.back();
      parts.pop_back();
      if (part.items.size() <= kFew) {
        Compare(part.items);
        continue;
      }
      const size_t sorted_bytes = SortByCode(part, spare);
      for (auto first = part.items.begin(); first != part.items.end();) {
        const auto end = std::find_if(first, part.items.end(),
                                      [&](const Item& it) { return it.code != first->code; });
        if (end - first > 1) parts.push_back({{first, end}, sorted_bytes});
        first = end;
      }
    }
  }

 private:
  static constexpr size_t kFew = 512;
  // How many bytes of the keys one round looks at.
  static constexpr size_t kPlaces = 24;
  static constexpr int kDigitBits = 11;
  static constexpr uint64_t kMaxCodes = UINT32_MAX;

  // Keys whose first `same` bytes are equal.
  struct Part {
    std::span<Item> items;
    size_t same;
  };

  static void Compare(std::span<Item> items) {
    std::sort(items.begin(), items.end(),
              [](const Item& a, const Item& b) { return a.keyed->key() < b.keyed->key(); });
  }

  template <typename Visit>
  static void ForEach(std::span<Item> items, Visit visit) {
    constexpr size_t kRun = 128;
    for (size_t first = 0; first < items.size(); first += kRun) {
      const std::span<Item> run = items.subspan(first, std::min(kRun, items.size() - first));
      for (const Item& item : run) PrefetchLine(item.keyed);
      for (Item& item : run) visit(item);
    }
  }

  static string_view BytesOf(const Item& item, size_t first, size_t most) {
    const string_view key = item.keyed->key();
    return key.substr(std::min(first, key.size()), most);
  }

  // Returns by how many of their bytes the keys are then in order.
  static size_t SortByCode(const Part& part, std::vector<Item>& spare) {
    // First whether each byte occurs in each place, and then what it adds to the code.
    std::array<std::array<uint32_t, 256>, kPlaces> worth{};
    size_t shortest = kPlaces;
    ForEach(part.items, [&](const Item& item) {
      const string_view bytes = BytesOf(item, part.same, kPlaces);
      shortest = std::min(shortest, bytes.size());
      for (size_t i = 0; i < bytes.size(); ++i) worth[i][static_cast<uint8_t>(bytes[i])] = 1;
    });
    // Where a key may have ended, that has the lowest rank.
    const auto first_rank = [&](size_t place) -> uint64_t { return place < shortest ? 0 : 1; };
    size_t places = 0;
    for (uint64_t codes = 1; places < kPlaces; ++places) {
      codes *= first_rank(places) + std::count(worth[places].begin(), worth[places].end(), 1);
      if (codes > kMaxCodes) break;
    }
    uint64_t codes = 1;
    for (size_t place = places; place-- > 0;) {
      uint64_t rank = first_rank(place);
      for (uint32_t& it : worth[place]) it = it != 0 ? codes * rank++ : 0;
      codes *= rank;
    }
    ForEach(part.items, [&](Item& item) {
      const string_view bytes = BytesOf(item, part.same, places);
      uint64_t code = 0;
      for (size_t i = 0; i < bytes.size(); ++i) code += worth[i][static_cast<uint8_t>(bytes[i])];
      item.code = code;
    });

    spare.resize(std::max(spare.size(), part.items.size()));
    std::span<Item> from = part.items;
    std::span<Item> to(spare.data(), from.size());
    for (int shift = 0; (codes - 1) >> shift != 0; shift += kDigitBits) {
      Distribute(from, to, shift);
      std::swap(from, to);
    }
    if (from.data() != part.items.data()) std::copy(from.begin(), from.end(), to.begin());
    return part.same + places;
  }

  // One pass of a counting sort.
  static void Distribute(std::span<const Item> from, std::span<Item> to, int shift) {
    std::array<size_t, size_t{1} << kDigitBits> starts{};
    const auto digit = [&](const Item& item) { return (item.code >> shift) % starts.size(); };
    for (const Item& item : from) ++starts[digit(item)];
    size_t before = 0;
    for (size_t& start : starts) before += std::exchange(start, before);
    for (const Item& item : from) to[starts[digit(item)]++] = item;
  }
};

}  // namespace tapledger::storage
