// Writing and reading values in a fixed order, with no bits that say which are there. That takes
// fewer bytes and far fewer branches than a record does, but each layout has to be written by hand.
// So it is only for what every tap writes.

#pragma once

#include <chrono>
#include <cstdint>
#include <cstring>

#include "codec/codec.h"

namespace tapledger {

// Adds to an Encoder, which must not be used otherwise until the Packer is destroyed.
class Packer {
 public:
  using Time = std::chrono::sys_time<std::chrono::milliseconds>;

  // `context` is for the values that go through Record.
  [[gnu::always_inline]] Packer(Encoder& encoder, codec::Context& context)
      : encoder_(encoder),
        context_(context),
        out_(encoder.Room(encoder.buffer_.data() + encoder.size_, kRoom)) {}
  Packer(const Packer&) = delete;
  Packer& operator=(const Packer&) = delete;
  [[gnu::always_inline]] ~Packer() { encoder_.size_ = out_ - encoder_.buffer_.data(); }

  // Any number, amount, enum or date.
  template <typename T>
  [[gnu::always_inline]] void Number(T value) {
    out_ = Encoder::PutAnyVarint(out_, codec::ToBits(value));
  }
  // The same for one that is mostly below 128.
  template <typename T>
  [[gnu::always_inline]] void Small(T value) {
    out_ = Encoder::PutVarint(out_, codec::ToBits(value));
  }

  // A time that is mostly near `base`, or else not set.
  [[gnu::always_inline]] void Near(Time time, Time base) {
    const auto step = static_cast<int64_t>(Millis(time) - Millis(base));
    Number(time == Time() ? 0 : codec::StepToBits(step) + 1);
  }

  [[gnu::always_inline]] void Text(const Name& name) {
    if (name.is_long()) [[unlikely]] {
      out_ = encoder_.Room(encoder_.PutText(out_, 0, name), kRoom);
      return;
    }
    const Name::Words words = name.words();
    const size_t size = words[2] >> 56;
    out_ = Encoder::PutSmall(out_, size);
    std::memcpy(out_, words.data(), sizeof words);
    out_ += size;
  }

  // Any value, as the Encoder writes it.
  template <typename T>
  [[gnu::always_inline]] void Record(const T& value) {
    out_ = encoder_.Room(encoder_.Put(out_, value, context_), kRoom);
  }

 private:
  // A layout may have 48 numbers and 16 short names in a row. Nothing else checks for room.
  static constexpr size_t kRoom = 48 * 9 + 16 * 24 + Encoder::kFieldRoom;

  static uint64_t Millis(Time time) { return time.time_since_epoch().count(); }

  Encoder& encoder_;
  codec::Context& context_;
  char* out_;
};

// Reads what a Packer wrote, from a Decoder.
class Unpacker {
 public:
  Unpacker(Decoder& decoder, codec::Context& context) : decoder_(decoder), context_(context) {}

  template <typename T = uint64_t>
  [[gnu::always_inline]] T Small() {
    return codec::FromBits<T>(decoder_.ReadVarint());
  }
  template <typename T = uint64_t>
  [[gnu::always_inline]] T Number() {
    return codec::FromBits<T>(decoder_.ReadLongVarint());
  }

  [[gnu::always_inline]] Packer::Time Near(Packer::Time base) {
    const uint64_t bits = Number();
    const uint64_t millis = base.time_since_epoch().count() + codec::StepFromBits(bits - 1);
    return Packer::Time(std::chrono::milliseconds(bits == 0 ? 0 : millis));
  }

  [[gnu::always_inline]] void Text(Name& name) {
    const string_view text = decoder_.ReadBytes(Small());
    const bool whole_words = text.size() + decoder_.left() >= sizeof(Name::Words);
    if (text.size() <= Name::kMaxShort && whole_words) [[likely]] {
      name = Name(Name::WordsOf(text.data(), text.size()));
    } else {
      AssignText(text, name);
    }
  }

  // `value` must be default-constructed.
  template <typename T>
  [[gnu::always_inline]] void Record(T&& value) {
    decoder_.Read(value, context_);
  }

  void Fail() { decoder_.Fail(); }

 private:
  [[gnu::noinline]] static void AssignText(string_view text, Name& name) { name = text; }

  Decoder& decoder_;
  codec::Context& context_;
};

}  // namespace tapledger
