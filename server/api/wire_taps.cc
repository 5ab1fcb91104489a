#include "server/api/wire_taps.h"

#include <utility>

#include "common/bytes.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {
namespace {

constexpr uint8_t NumberTag(int field) { return field << 3; }
constexpr uint8_t BytesTag(int field) { return field << 3 | 2; }

// The fields of one message. Their numbers are all below 16, so a tag is one byte.
class WireFields {
 public:
  explicit WireFields(string_view bytes) : next_(bytes.data()), end_(next_ + bytes.size()) {}

  bool more() const { return next_ != end_; }
  bool ok() const { return ok_; }
  void Fail() {
    ok_ = false;
    next_ = end_;
  }

  uint8_t Tag() { return *next_++; }
  // Passes over the next tag if it is this one.
  bool Takes(uint8_t tag) {
    if (!more() || static_cast<uint8_t>(*next_) != tag) return false;
    ++next_;
    return true;
  }

  uint64_t Number() {
    uint64_t number = 0;
    for (int shift = 0; shift < 64 && more(); shift += 7) {
      const auto byte = static_cast<uint8_t>(*next_++);
      number |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    Fail();
    return 0;
  }

  string_view Bytes() {
    // Protobuf takes no size of more bytes than this.
    constexpr ptrdiff_t kMaxSizeBytes = 5;
    const char* before = next_;
    const uint64_t size = Number();
    if (next_ - before <= kMaxSizeBytes && size <= static_cast<uint64_t>(end_ - next_))
      return {std::exchange(next_, next_ + size), size};
    Fail();
    return {};
  }

 private:
  const char* next_;
  const char* end_;
  bool ok_ = true;
};

// A time that comes twice is merged, as protobuf does.
bool ReadWireTime(string_view bytes, WireTime& time) {
  using google::protobuf::Timestamp;
  WireFields fields(bytes);
  while (fields.more()) {
    if (fields.Takes(NumberTag(Timestamp::kSecondsFieldNumber))) {
      time.seconds = static_cast<int64_t>(fields.Number());
    } else if (fields.Takes(NumberTag(Timestamp::kNanosFieldNumber))) {
      time.nanos = static_cast<int32_t>(fields.Number());
    } else {
      fields.Fail();
    }
  }
  return fields.ok();
}

// Whether every byte is from an exclamation mark to a tilde.
[[gnu::always_inline]] inline bool IsPlainText(string_view text) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto odd = [](uint64_t word) {
    const uint64_t low = word & 0x7F * kOnes;
    return (word | ~(low + 0x5F * kOnes) | (low + kOnes)) & 0x80 * kOnes;
  };
  const char* bytes = text.data();
  const size_t size = text.size();
  if (size >= 8) {
    uint64_t found = odd(LoadBytes<uint64_t>(bytes + size - 8));
    for (size_t at = 0; at + 8 < size; at += 8) found |= odd(LoadBytes<uint64_t>(bytes + at));
    return found == 0;
  }
  if (size >= 4)
    return odd(LoadBytes<uint32_t>(bytes) << 32 | LoadBytes<uint32_t>(bytes + size - 4)) == 0;
  const auto byte = [&](size_t i) { return LoadBytes<uint8_t>(bytes + i); };
  return size == 0 ||
         odd(0x21 * kOnes << 24 | byte(0) << 16 | byte(size / 2) << 8 | byte(size - 1)) == 0;
}

bool ReadWireTap(string_view bytes, WireTap& tap) {
  using v1::Tap;
  WireFields fields(bytes);
  bool took = true;
  const auto text = [&](int field, string_view& value) __attribute__((always_inline)) {
    if (!fields.Takes(BytesTag(field))) return;
    took = true;
    value = fields.Bytes();
    if (value.size() <= kMaxIdBytes && IsPlainText(value)) return;
    tap.plain = false;
    if (!IsUtf8(value)) fields.Fail();
  };
  const auto number = [&]<typename T>(int field, T& value) __attribute__((always_inline)) {
    if (!fields.Takes(NumberTag(field))) return;
    took = true;
    value = static_cast<T>(fields.Number());
  };
  // Every protobuf library writes fields in this order, which then takes one round.
  while (fields.more() && std::exchange(took, false)) {
    text(Tap::kCardIdFieldNumber, tap.card_id);
    if (fields.Takes(BytesTag(Tap::kTimeFieldNumber))) {
      took = true;
      if (!ReadWireTime(fields.Bytes(), tap.time)) fields.Fail();
    }
    number(Tap::kDirectionFieldNumber, tap.direction);
    text(Tap::kOperatorIdFieldNumber, tap.operator_id);
    text(Tap::kLineFieldNumber, tap.line);
    text(Tap::kStopFieldNumber, tap.stop);
    text(Tap::kDeviceIdFieldNumber, tap.device_id);
    number(Tap::kSequenceFieldNumber, tap.sequence);
    number(Tap::kEpochFieldNumber, tap.epoch);
    text(Tap::kTapIdFieldNumber, tap.tap_id);
    number(Tap::kAsksFieldNumber, tap.asks);
    number(Tap::kBankCardFieldNumber, tap.bank_card);
    text(Tap::kVehicleFieldNumber, tap.vehicle);
    number(Tap::kTravelClassFieldNumber, tap.travel_class);
    text(Tap::kMediumFieldNumber, tap.medium);
  }
  return fields.ok() && !fields.more();
}

constexpr uint8_t kTapTag = BytesTag(v1::StreamTapsRequest::kTapsFieldNumber);
constexpr uint8_t kClockTag = BytesTag(v1::StreamTapsRequest::kClockTimeFieldNumber);

}  // namespace

std::optional<WireTapsHead> ReadTapsHead(string_view message) {
  WireTapsHead head;
  WireFields fields(message);
  while (fields.more()) {
    const uint8_t tag = fields.Tag();
    const string_view bytes = fields.Bytes();
    if (tag == kTapTag) {
      ++head.taps;
      continue;
    }
    if (!head.clock_time) head.clock_time.emplace();
    if (tag != kClockTag || !ReadWireTime(bytes, *head.clock_time)) return std::nullopt;
  }
  if (!fields.ok()) return std::nullopt;
  return head;
}

bool ForEachWireTap(string_view message, absl::FunctionRef<void(const WireTap&)> visit) {
  WireFields fields(message);
  while (fields.more()) {
    const uint8_t tag = fields.Tag();
    const string_view bytes = fields.Bytes();
    if (tag == kClockTag) continue;
    WireTap tap;
    if (tag != kTapTag || !ReadWireTap(bytes, tap)) return false;
    visit(tap);
  }
  return fields.ok();
}

}  // namespace tapledger
