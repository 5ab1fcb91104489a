#pragma once

#include <array>
#include <bit>
#include <compare>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>

#include "absl/hash/hash.h"
#include "common/bytes.h"

namespace tapledger {

static_assert(std::endian::native == std::endian::little);

// Text that is mostly short, such as the id of a stop. A tap copies, compares and looks up dozens.
// A short one is three words, padded with zeroes, so that each of those is a few instructions where
// std::string would make a call.
class Name {
 public:
  static constexpr size_t kMaxShort = 23;
  // The last byte is the size.
  using Words = std::array<uint64_t, 3>;

  Name() = default;
  // NOLINTBEGIN(google-explicit-constructor): it stands in for a string.
  Name(string_view text) : words_(text.size() > kMaxShort ? CopyLong(text) : Pack(text)) {}
  Name(const std::string& text) : Name(string_view(text)) {}
  Name(const char* text) : Name(string_view(text)) {}
  operator string_view() const { return view(); }
  // NOLINTEND(google-explicit-constructor)

  // The words of a short name.
  explicit Name(const Words& words) : words_(words) {}
  // The words of text that is short.
  static Words Pack(string_view text);
  // Packs the first `size` of these bytes. At least sizeof(Words) bytes must be readable.
  [[gnu::always_inline]] static Words WordsOf(const char* bytes, size_t size) {
    static constexpr auto kMasks = [] {
      std::array<Words, kMaxShort + 1> masks{};
      for (size_t size = 0; size < masks.size(); ++size) {
        for (size_t i = 0; i < size; ++i) masks[size][i / 8] |= uint64_t{0xFF} << i % 8 * 8;
      }
      return masks;
    }();
    const Words& mask = kMasks[size];
    return {LoadBytes<uint64_t>(bytes) & mask[0], LoadBytes<uint64_t>(bytes + 8) & mask[1],
            (LoadBytes<uint64_t>(bytes + 16) & mask[2]) | size << 56};
  }

  Name(const Name& other) : words_(other.words_) {
    if (is_long()) [[unlikely]]
      words_ = CopyLong(other.view());
  }
  Name(Name&& other) noexcept : words_(other.words_) {
    if (is_long()) [[unlikely]]
      other.words_ = {};
  }
  [[gnu::always_inline]] Name& operator=(const Name& other) {
    if (is_long() || other.is_long()) [[unlikely]] {
      AssignAny(other);
    } else {
      words_ = other.words_;
    }
    return *this;
  }
  [[gnu::always_inline]] Name& operator=(Name&& other) noexcept { return *this = other; }
  ~Name() {
    if (is_long()) [[unlikely]]
      FreeLong(words_[0]);
  }

  bool empty() const { return words_[2] == 0; }
  bool is_long() const { return words_[2] == kLong; }
  const Words& words() const { return words_; }
  string_view view() const {
    if (is_long()) [[unlikely]]
      return {std::bit_cast<const char*>(words_[0]), words_[1]};
    return {reinterpret_cast<const char*>(words_.data()), words_[2] >> 56};
  }
  std::string str() const { return std::string(view()); }

  // `text` with its ASCII letters in lower case.
  static Name Lower(string_view text);

  [[gnu::always_inline]] static bool Same(const Words& a, const Words& b) {
    return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) == 0;
  }
  [[gnu::always_inline]] bool operator==(const Name& other) const {
    return is_long() ? SameLong(other) : Same(words_, other.words_);
  }
  template <std::convertible_to<string_view> Text>
  bool operator==(const Text& text) const {
    return view() == string_view(text);
  }
  std::strong_ordering operator<=>(const Name& other) const {
    return view().compare(other.view()) <=> 0;
  }

  // For tables whose keys no client chooses, or where a collision does no harm.
  struct Hash {
    size_t operator()(const Name& name) const {
      if (name.is_long()) [[unlikely]]
        return absl::Hash<string_view>()(name.view());
      const auto [a, b, c] = name.words_;
      const auto product = static_cast<__uint128_t>(a ^ 0x9E3779B97F4A7C15) *
                           (b ^ (c * 0xBF58476D1CE4E5B9) ^ 0x94D049BB133111EB);
      return static_cast<size_t>(product ^ product >> 64);
    }
  };

  template <typename State>
  friend State AbslHashValue(State state, const Name& name) {
    return State::combine(std::move(state), Hash()(name));
  }

 private:
  // A long name's words are the address of its bytes, their count, and this marker.
  static constexpr uint64_t kLong = ~uint64_t{0};

  bool SameLong(const Name& other) const;
  void AssignAny(const Name& other);
  static Words CopyLong(string_view text);
  static void FreeLong(uint64_t address);

  Words words_{};
};

// The words are built in registers, because bytes that are stored one by one are slow to read back
// as words.
[[gnu::always_inline]] inline Name::Words Name::Pack(string_view text) {
  const char* bytes = text.data();
  const size_t size = text.size();
  const uint64_t tag = size << 56;
  if (size >= 8) {
    // The bytes past the last whole word.
    const uint64_t rest = LoadBytes<uint64_t>(bytes + size - 8) >> 8 >> (56 - size % 8 * 8);
    if (size < 16) return {LoadBytes<uint64_t>(bytes), rest, tag};
    return {LoadBytes<uint64_t>(bytes), LoadBytes<uint64_t>(bytes + 8), rest | tag};
  }
  if (size >= 4) {
    return {LoadBytes<uint32_t>(bytes) | LoadBytes<uint32_t>(bytes + size - 4) << (size - 4) * 8, 0,
            tag};
  }
  if (size == 0) return {};
  const auto byte = [&](size_t i) { return LoadBytes<uint8_t>(bytes + i) << i * 8; };
  return {byte(0) | byte(size / 2) | byte(size - 1), 0, tag};
}

}  // namespace tapledger
