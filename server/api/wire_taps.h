// Reads a message of taps from its protobuf encoding, with no message object for each tap.

#pragma once

#include <cstdint>
#include <optional>

#include "absl/functional/function_ref.h"
#include "common/text.h"

namespace tapledger {

// A google.protobuf.Timestamp.
struct WireTime {
  int64_t seconds = 0;
  int32_t nanos = 0;
};

// A tapledger.v1.Tap. Its text is UTF-8, and points into the message.
struct WireTap {
  string_view card_id;
  WireTime time;
  int32_t direction = 0;
  string_view operator_id;
  string_view line;
  string_view stop;
  string_view device_id;
  uint64_t sequence = 0;
  uint32_t epoch = 0;
  string_view tap_id;
  bool asks = false;
  bool bank_card = false;
  string_view vehicle;
  int32_t travel_class = 0;
  string_view medium;
  // True only if each text is short enough for an id, and is printable ASCII with no space.
  bool plain = true;
};

// What a StreamTapsRequest has beside its taps.
struct WireTapsHead {
  size_t taps = 0;
  std::optional<WireTime> clock_time;
};

// Both fail for what protobuf would refuse, and for an unknown field, which protobuf must drop
// first. The head leaves the taps unread.
std::optional<WireTapsHead> ReadTapsHead(string_view message);
[[nodiscard]] bool ForEachWireTap(string_view message,
                                  absl::FunctionRef<void(const WireTap&)> visit);

}  // namespace tapledger
