#pragma once

#include <bit>
#include <cstring>
#include <utility>

#include "codec/fields.h"

namespace tapledger {

// Reads what an Encoder wrote. Damaged input turns ok() false, and is never read past.
class Decoder {
 public:
  explicit Decoder(string_view bytes) : next_(bytes.data()), end_(next_ + bytes.size()) {}

  // `value` must be default-constructed. A decoded string_view points into the input.
  template <typename T>
  void Read(T& value) {
    codec::Context context;
    Read(value, context);
  }

  template <typename T>
  [[gnu::always_inline]] void Read(T& value, codec::Context& context) {
    if constexpr (codec::Record<T>) {
      ReadRecord(value, context);
    } else if constexpr (std::is_same_v<T, Name>) {
      ReadName(value, context);
    } else if constexpr (codec::Text<T>) {
      value = T(ReadBytes(ReadVarint()));
    } else if constexpr (codec::List<T>) {
      // Each item takes a byte at least, so a damaged count soon fails.
      for (uint64_t left = ReadVarint(); left > 0 && ok_; --left)
        Read(value.emplace_back(), context);
    } else if constexpr (codec::Time<T>) {
      context.millis += codec::StepFromBits(ReadVarint());
      value = T(typename T::duration(context.millis));
    } else {
      value = codec::FromBits<T>(ReadVarint());
    }
  }

  // Reads only the first fields of a longer record, into a record type that has just those.
  template <codec::Record T>
  T StartOfRecord() {
    T start{};
    codec::Context context;
    ReadRecord</*kWhole=*/false>(start, context);
    return start;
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
  friend class Unpacker;

  size_t left() const { return end_ - next_; }

  template <bool kWhole = true, typename T>
  void ReadRecord(T& record, codec::Context& context) {
    ReadFields<kWhole>(record.Fields(), context,
                       std::make_index_sequence<std::tuple_size_v<decltype(record.Fields())>>());
  }

  template <bool kWhole, typename Fields, size_t... kBit>
  [[gnu::always_inline]] void ReadFields(const Fields& fields, codec::Context& context,
                                         std::index_sequence<kBit...> /*bits*/) {
    const uint64_t present = ReadVarint();
    if (kWhole && present >> sizeof...(kBit) != 0) return Fail();
    ((present >> kBit & 1 ? ReadField(std::get<kBit>(fields), context) : (void)0), ...);
  }

  template <typename T>
  [[gnu::always_inline]] void ReadField(T& value, codec::Context& context) {
    if constexpr (std::is_same_v<T, bool>) {
      value = true;
    } else {
      Read(value, context);
    }
  }

  [[gnu::always_inline]] void ReadName(Name& name, codec::Context& context) {
    const uint64_t code = ReadVarint();
    const uint64_t size = code - codec::Context::kPlaces;
    if (size <= Name::kMaxShort && left() >= sizeof(Name::Words)) {
      const Name::Words words = Name::WordsOf(next_, size);
      next_ += size;
      context.Keep(codec::Context::PlaceOf(words), words);
      name = Name(words);
    } else if (code < codec::Context::kPlaces && context.Has(code)) {
      name = Name(context.names[code]);
    } else {
      ReadAnyName(name, size, context);
    }
  }

  [[gnu::noinline]] void ReadAnyName(Name& name, uint64_t size, codec::Context& context) {
    name = ReadBytes(size);
    if (!name.is_long()) context.Keep(codec::Context::PlaceOf(name.words()), name.words());
  }

  string_view ReadBytes(uint64_t size) {
    if (size <= left()) return {std::exchange(next_, next_ + size), size};
    Fail();
    return {};
  }

  [[gnu::always_inline]] uint64_t ReadVarint() {
    if (next_ != end_ && (*next_ & 1) != 0) return static_cast<unsigned char>(*next_++) >> 1;
    return ReadLongVarint();
  }

  // It has no branch on the size.
  [[gnu::always_inline]] uint64_t ReadLongVarint() {
    uint64_t word = 0;
    if (left() < sizeof word || *next_ == 0) [[unlikely]]
      return ReadAnyVarint();
    std::memcpy(&word, next_, sizeof word);
    const int size = std::countr_zero(word) + 1;
    next_ += size;
    return word << (64 - 8 * size) >> (64 - 7 * size);
  }

  [[gnu::noinline]] uint64_t ReadAnyVarint() {
    const bool whole_word = next_ != end_ && *next_ == 0;
    next_ += whole_word ? 1 : 0;
    const int size = whole_word || done() ? 8 : std::countr_zero(static_cast<uint8_t>(*next_)) + 1;
    const string_view bytes = ReadBytes(size);
    uint64_t word = 0;
    for (size_t i = bytes.size(); i-- > 0;) word = word << 8 | static_cast<uint8_t>(bytes[i]);
    return whole_word ? word : word >> size;
  }

  const char* next_;
  const char* end_;
  bool ok_ = true;
};

}  // namespace tapledger
