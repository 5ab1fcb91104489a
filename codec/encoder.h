#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>
#include <vector>

#include "codec/fields.h"

namespace tapledger {

// Writes values one after another into a buffer that it keeps between uses.
class Encoder {
 public:
  template <typename T>
  Encoder& Add(const T& value) {
    codec::Context context;
    return Add(value, context);
  }

  template <typename T>
  Encoder& Add(const T& value, codec::Context& context) {
    char* end = Put(Room(buffer_.data() + size_, kFieldRoom), value, context);
    size_ = end - buffer_.data();
    return *this;
  }

  Encoder& Clear() {
    size_ = 0;
    return *this;
  }

  // Valid until the next change.
  string_view bytes() const { return {buffer_.data(), size_}; }

 private:
  friend class Packer;

  // Each of these writes at `out`, and returns the end. That keeps it in a register, where a member
  // would have to be read again after every byte. There is this much room at `out`:
  static constexpr size_t kFieldRoom = 32;

  template <typename T>
  [[gnu::always_inline]] char* Put(char* out, const T& value, codec::Context& context) {
    if constexpr (codec::Record<T>) {
      return PutRecord(out, value, context);
    } else if constexpr (std::is_same_v<T, Name>) {
      return PutName(out, value, context);
    } else if constexpr (codec::Text<T>) {
      return PutText(out, 0, value);
    } else if constexpr (codec::List<T>) {
      out = PutVarint(out, value.size());
      for (const auto& item : value) out = Put(Room(out, kFieldRoom), item, context);
      return out;
    } else if constexpr (codec::Time<T>) {
      const uint64_t millis = value.time_since_epoch().count();
      const auto step = static_cast<int64_t>(millis - std::exchange(context.millis, millis));
      return PutVarint(out, codec::StepToBits(step));
    } else {
      return PutVarint(out, codec::ToBits(value));
    }
  }

  template <typename T>
  char* PutRecord(char* out, const T& record, codec::Context& context) {
    return PutFields(out, record.Fields(), context,
                     std::make_index_sequence<std::tuple_size_v<decltype(record.Fields())>>());
  }

  template <typename Fields, size_t... kBit>
  [[gnu::always_inline]] char* PutFields(char* out, const Fields& fields, codec::Context& context,
                                         std::index_sequence<kBit...> /*bits*/) {
    static_assert(sizeof...(kBit) < 64);
    const uint64_t present = ((uint64_t{!codec::IsZero(std::get<kBit>(fields))} << kBit) | ...);
    out = PutVarint(Room(out, (sizeof...(kBit) + 1) * kFieldRoom), present);
    ((out = present >> kBit & 1 ? PutField(out, std::get<kBit>(fields), sizeof...(kBit), context)
                                : out),
     ...);
    return out;
  }

  // Leaves room for the record's other fields, of which there are fewer than `fields`.
  template <typename T>
  [[gnu::always_inline]] char* PutField(char* out, const T& value, size_t fields,
                                        codec::Context& context) {
    if constexpr (std::is_same_v<T, bool>) {
      return out;
    } else if constexpr (std::is_same_v<T, Name> || codec::Record<T> || codec::Text<T> ||
                         codec::List<T>) {
      return Room(Put(out, value, context), fields * kFieldRoom);
    } else {
      return Put(out, value, context);
    }
  }

  [[gnu::always_inline]] char* PutName(char* out, const Name& name, codec::Context& context) {
    if (name.is_long()) [[unlikely]]
      return PutText(out, codec::Context::kPlaces, name);
    const Name::Words words = name.words();
    const size_t place = codec::Context::PlaceOf(words);
    if (context.Has(place) && Name::Same(context.names[place], words)) return PutSmall(out, place);
    context.Keep(place, words);
    const size_t size = words[2] >> 56;
    out = PutSmall(out, codec::Context::kPlaces + size);
    std::memcpy(out, words.data(), sizeof words);
    return out + size;
  }

  char* PutText(char* out, size_t size_from, string_view text) {
    return CopyBytes(text, Room(PutVarint(out, size_from + text.size()), text.size()));
  }

  [[gnu::always_inline]] static char* PutSmall(char* out, uint64_t value) {
    *out = static_cast<char>(value << 1 | 1);
    return out + 1;
  }

  [[gnu::always_inline]] static char* PutVarint(char* out, uint64_t value) {
    return value < 0x80 ? PutSmall(out, value) : PutAnyVarint(out, value);
  }

  [[gnu::always_inline]] static char* PutAnyVarint(char* out, uint64_t value) {
    unsigned size = sizeof value;
    if (value >> 56 != 0) [[unlikely]] {
      *out++ = 0;
    } else {
      // The highest bit's number, divided by seven.
      const unsigned more = (std::countl_zero(value | 1) ^ 63U) * 37 / 256;
      value = (value << 1 | 1) << more;
      size = more + 1;
    }
    std::memcpy(out, &value, sizeof value);
    return out + size;
  }

  [[gnu::always_inline]] char* Room(char* out, size_t bytes) {
    if (static_cast<size_t>(buffer_.data() + buffer_.size() - out) >= bytes) [[likely]]
      return out;
    return Grow(out, bytes);
  }

  [[gnu::noinline, gnu::cold]] char* Grow(const char* out, size_t bytes) {
    const size_t used = out - buffer_.data();
    buffer_.resize(std::max({used + bytes, 2 * buffer_.size(), size_t{128}}));
    return buffer_.data() + used;
  }

  std::vector<char> buffer_;
  size_t size_ = 0;
};

}  // namespace tapledger
