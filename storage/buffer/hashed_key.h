#pragma once

#include <cstdint>

#include "absl/hash/hash.h"
#include "common/name.h"

namespace tapledger::storage {

// The seed differs from one run to the next, so that a client cannot choose ids that collide.
extern const uint64_t kHashSeed;

// A key as the in-memory tables look it up. The hash must never be stored.
struct HashedKey {
  [[gnu::always_inline]] explicit HashedKey(string_view key) : text(key) {
    if (is_long()) [[unlikely]] {
      hash = absl::Hash<string_view>()(key);
      return;
    }
    words = Name::Pack(key);
    hash = Mix(Mix(words[0], words[1]), words[2]);
  }

  bool is_long() const { return text.size() > Name::kMaxShort; }

  string_view text;
  // Only for a key that is not long.
  Name::Words words{};
  uint64_t hash = 0;

 private:
  static uint64_t Mix(uint64_t a, uint64_t b) {
    const auto product =
        static_cast<__uint128_t>(a ^ kHashSeed) * (b ^ kHashSeed * 0x9E3779B97F4A7C15);
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }
};

}  // namespace tapledger::storage
