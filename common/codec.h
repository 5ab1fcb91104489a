// The encoding of every stored record.
//
// A record is a struct that lists its fields with TL_FIELDS. It is written as a varint with one bit
// for each field that is not zero or empty, and then those fields in order: numbers as varints,
// strings and lists behind their length. So:
//   - a stored field must start as zero or empty;
//   - a new field goes last, and reads as zero from older data;
//   - no field is ever removed, moved or given another type.
// The rules work on these plain structs, so a tap pays for no copy into a message and back.

#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <string>
#include <tuple>
#include <type_traits>

#include "common/text.h"
#include "common/units.h"

#define TL_FIELDS(...)                            \
  auto Fields() { return std::tie(__VA_ARGS__); } \
  auto Fields() const { return std::tie(__VA_ARGS__); }

namespace tapledger {
namespace codec {

template <typename T>
concept Record = requires(const T& value) { value.Fields(); };
template <typename T>
concept Text = std::is_same_v<T, std::string> || std::is_same_v<T, string_view>;
template <typename T>
concept List = !Text<T> && requires(T& value) { value.emplace_back(); };

constexpr uint64_t ZigZag(int64_t n) { return static_cast<uint64_t>(n) << 1 ^ (n < 0 ? ~0ULL : 0); }
constexpr int64_t UnZigZag(uint64_t n) { return static_cast<int64_t>(n >> 1 ^ (0 - (n & 1))); }

// Any kind of number, as the bits that are stored, and back.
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
  } else if constexpr (Text<T> || List<T>) {
    return value.empty();
  } else {
    return ToBits(value) == 0;
  }
}

}  // namespace codec

// Writes values one after another into a buffer that it keeps between uses.
class Encoder {
 public:
  template <typename T>
  Encoder& Add(const T& value) {
    if constexpr (codec::Record<T>) {
      std::apply([this](const auto&... fields) { this->AddFields(fields...); }, value.Fields());
    } else if constexpr (codec::Text<T>) {
      AddVarint(value.size());
      AddRaw(value);
    } else if constexpr (codec::List<T>) {
      AddVarint(value.size());
      for (const auto& item : value) Add(item);
    } else {
      AddVarint(codec::ToBits(value));
    }
    return *this;
  }

  [[gnu::always_inline]] void AddRaw(string_view bytes) {
    CopyBytes(bytes, Room(bytes.size()));
    size_ += bytes.size();
  }

  Encoder& Clear() {
    size_ = 0;
    return *this;
  }

  // Valid until the next change.
  string_view bytes() const { return {buffer_.data(), size_}; }

 private:
  template <typename... Fields>
  void AddFields(const Fields&... fields) {
    static_assert(sizeof...(fields) < 64);
    uint64_t present = 0;
    int bit = 0;
    ((present |= uint64_t{!codec::IsZero(fields)} << bit++), ...);
    AddVarint(present);
    bit = 0;
    ((present >> bit++ & 1 ? (void)Add(fields) : (void)0), ...);
  }

  [[gnu::always_inline]] void AddVarint(uint64_t value) {
    char* out = Room(10);
    for (; value >= 0x80; value >>= 7) *out++ = static_cast<char>(value | 0x80);
    *out++ = static_cast<char>(value);
    size_ = out - buffer_.data();
  }

  [[gnu::always_inline]] char* Room(size_t bytes) {
    if (size_ + bytes > buffer_.size()) [[unlikely]]
      Grow(bytes);
    return buffer_.data() + size_;
  }

  [[gnu::noinline]] void Grow(size_t bytes) {
    buffer_.resize(std::max(size_ + bytes, 2 * buffer_.size()));
  }

  std::string buffer_;
  size_t size_ = 0;
};

// Reads what an Encoder wrote. Damaged input turns ok() false, and is never read past.
class Decoder {
 public:
  explicit Decoder(string_view bytes) : next_(bytes.data()), end_(next_ + bytes.size()) {}

  // `value` must be as newly made. A string_view points into the input.
  template <typename T>
  void Read(T& value) {
    if constexpr (codec::Record<T>) {
      std::apply([this](auto&... fields) { this->ReadFields(fields...); }, value.Fields());
    } else if constexpr (codec::Text<T>) {
      const size_t size = ReadSize();
      if constexpr (std::is_same_v<T, std::string>) {
        value.append(next_, size);
      } else {
        value = T(next_, size);
      }
      next_ += size;
    } else if constexpr (codec::List<T>) {
      for (size_t left = ReadSize(); left > 0 && ok_; --left) Read(value.emplace_back());
    } else {
      value = codec::FromBits<T>(ReadVarint());
    }
  }

  template <typename T>
  T Next() {
    T value{};
    Read(value);
    return value;
  }

  bool ok() const { return ok_; }
  bool done() const { return next_ == end_; }

  void Fail() {
    ok_ = false;
    next_ = end_;
  }

 private:
  template <typename... Fields>
  void ReadFields(Fields&... fields) {
    const uint64_t present = ReadVarint();
    if (present >> sizeof...(fields) != 0) return Fail();
    int bit = 0;
    ((present >> bit++ & 1 ? Read(fields) : (void)0), ...);
  }

  [[gnu::always_inline]] uint64_t ReadVarint() {
    if (next_ != end_ && static_cast<unsigned char>(*next_) < 0x80) return *next_++;
    return ReadLongVarint();
  }

  uint64_t ReadLongVarint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && next_ != end_; shift += 7) {
      const auto byte = static_cast<unsigned char>(*next_++);
      value |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    Fail();
    return 0;
  }

  size_t ReadSize() {
    const uint64_t size = ReadVarint();
    if (size <= static_cast<uint64_t>(end_ - next_)) return size;
    Fail();
    return 0;
  }

  const char* next_;
  const char* end_;
  bool ok_ = true;
};

template <typename... Values>
std::string Encode(const Values&... values) {
  Encoder encoder;
  (encoder.Add(values), ...);
  return std::string(encoder.bytes());
}

// Whether `bytes` held exactly these values.
template <typename... Values>
[[nodiscard]] bool Decode(string_view bytes, Values&... values) {
  Decoder decoder(bytes);
  (decoder.Read(values), ...);
  return decoder.ok() && decoder.done();
}

}  // namespace tapledger
