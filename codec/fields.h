// What the encoder and the decoder share. codec.h describes the encoding.

#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

#include "common/name.h"
#include "common/text.h"
#include "common/units.h"

// These are templates so that a file pays for a record's tuple only if it encodes that record.
// Otherwise the tuples take most of the time that any file needs to compile.
#define TL_FIELDS(...)                                \
  template <typename Tier = ::tapledger::codec::Tier> \
  constexpr auto Fields() {                           \
    return Tier::Tie(__VA_ARGS__);                    \
  }                                                   \
  template <typename Tier = ::tapledger::codec::Tier> \
  constexpr auto Fields() const {                     \
    return Tier::Tie(__VA_ARGS__);                    \
  }

namespace tapledger {
namespace codec {

struct Tier {
  template <typename... Field>
  [[gnu::always_inline]] static constexpr std::tuple<Field&...> Tie(Field&... fields) {
    return {fields...};
  }
};

template <typename T>
concept Record = requires(const T& value) { value.Fields(); };
template <typename T>
concept Text = std::is_same_v<T, std::string> || std::is_same_v<T, string_view>;
template <typename T>
concept Time = std::is_same_v<T, std::chrono::sys_time<std::chrono::milliseconds>>;
template <typename T>
concept List = !Text<T> && requires(T& value) { value.emplace_back(); };

constexpr uint64_t ZigZag(int64_t n) { return static_cast<uint64_t>(n) << 1 ^ (n < 0 ? ~0ULL : 0); }
constexpr int64_t UnZigZag(uint64_t n) { return static_cast<int64_t>(n >> 1 ^ (0 - (n & 1))); }

// Converts any kind of number to the bits that are stored. FromBits converts back.
template <typename T>
constexpr uint64_t ToBits(T value) {
  if constexpr (requires { value.time_since_epoch(); }) {
    return ToBits(value.time_since_epoch());
  } else if constexpr (requires { value.count(); }) {
    return ZigZag(value.count());
  } else if constexpr (requires { value.value; }) {
    return ZigZag(value.value);
  } else if constexpr (std::is_signed_v<T>) {
    return ZigZag(value);
  } else {
    return static_cast<uint64_t>(value);
  }
}

template <typename T>
constexpr T FromBits(uint64_t bits) {
  if constexpr (requires(T value) { value.time_since_epoch(); }) {
    return T(FromBits<typename T::duration>(bits));
  } else if constexpr (std::is_class_v<T> || std::is_signed_v<T>) {
    return static_cast<T>(UnZigZag(bits));
  } else {
    return static_cast<T>(bits);
  }
}

template <typename T>
bool IsZero(const T& value) {
  if constexpr (Record<T>) {
    return std::apply([](const auto&... field) { return (IsZero(field) && ...); }, value.Fields());
  } else if constexpr (Text<T> || List<T> || std::is_same_v<T, Name>) {
    return value.empty();
  } else {
    return ToBits(value) == 0;
  }
}

// A record's fields from number `kFirst` on, as a record of their own. Code that stores the first
// fields in its own way leaves the rest to the codec through this, and so drops no new field.
template <size_t kFirst, typename T>
struct Tail {
  constexpr auto Fields() const {
    const auto all = record.Fields();
    return [&]<size_t... kIndex>(std::index_sequence<kIndex...> /*indexes*/) {
      return Tier::Tie(std::get<kFirst + kIndex>(all)...);
    }(std::make_index_sequence<std::tuple_size_v<decltype(all)> - kFirst>());
  }

  T& record;
};

template <size_t kFirst, typename T>
constexpr Tail<kFirst, T> TailOf(T& record) {
  return {record};
}

// A difference between two times: twice the seconds, or twice the milliseconds plus one.
constexpr uint64_t StepToBits(int64_t millis) {
  const uint64_t fine = millis % 1000 != 0 ? 1 : 0;
  return ZigZag(fine != 0 ? millis : millis / 1000) << 1 | fine;
}
constexpr uint64_t StepFromBits(uint64_t bits) {
  return static_cast<uint64_t>(UnZigZag(bits >> 1)) * ((bits & 1) != 0 ? 1 : 1000);
}

// The state for delta and dictionary encoding, within one value or across values that are read
// together. A time is written as its step from the previous time. A short Name is remembered in one
// of kPlaces slots, chosen by its bytes; if it is there already, only the slot's number is written.
// Any other Name is written as kPlaces plus its size, and then its bytes.
struct Context {
  static constexpr size_t kPlaces = 16;
  static_assert(Name::kMaxShort == 23, "part of the stored format");

  static size_t PlaceOf(const Name::Words& words) {
    return (words[0] + words[1] + words[2]) * 0x9E3779B97F4A7C15 >> 60;
  }
  bool Has(size_t place) const { return (taken >> place & 1) != 0; }
  void Keep(size_t place, const Name::Words& words) {
    names[place] = words;
    taken |= uint64_t{1} << place;
  }
  void Reset() { millis = taken = 0; }

  uint64_t millis = 0;
  uint64_t taken = 0;
  std::array<Name::Words, kPlaces> names;
};

}  // namespace codec

}  // namespace tapledger
