// A message of taps, as its bytes come from an admin or a validator.

#include <google/protobuf/text_format.h>

#include <algorithm>
#include <array>

#include "common/check.h"
#include "server/api/tap_batch.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

// It is read, and never submitted.
struct UnansweredBatch : TapBatch {
  using TapBatch::TapBatch;
  void Done(const absl::Status& /*status*/) override {}
};

Permit PermitToStream(Caller caller) {
  return Permit::Authorize(std::move(caller), *MethodOf(v1::StreamTapsRequest::descriptor()))
      .value();
}

// Whether it can be part of a key, and be shown. This does not share the product's code.
bool IsSafeId(string_view id) {
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  return id.size() <= 64 && IsUtf8(id) && std::none_of(id.begin(), id.end(), is_control);
}

void FuzzTaps(string_view input) {
  static const std::array kPermits = {
      PermitToStream(Caller::AnonymousAdmin()),
      PermitToStream(ParseIdentity("tapledger://validator/ns/gate").value())};
  const bool is_validator = TakeChoice(input, 2) == 1;
  UnansweredBatch batch(kPermits[is_validator ? 1 : 0]);
  const google::protobuf::LogSilencer silencer;
  if (!batch.Read(input, /*manual_clock=*/true).ok()) return;
  TL_CHECK(!is_validator || batch.clock_time() == Instant());
  for (const CardTap& it : batch.taps()) {
    const Reading& reading = it.tap.reading;
    const TapId& id = it.tap.id;
    for (const string_view text : std::initializer_list<string_view>{
             it.card, id.device, id.opaque, reading.operator_id, reading.line, reading.stop,
             reading.vehicle, reading.medium}) {
      TL_CHECK(IsSafeId(text));
    }
    TL_CHECK(!it.card.empty() && id.device.empty() != id.opaque.empty());
    TL_CHECK(reading.time >= kEarliest && reading.time < kForever);
    TL_CHECK(reading.direction <= Direction::kOut);
    if (!is_validator) continue;
    const std::string device{string_view(id.device)};
    TL_CHECK(string_view(reading.operator_id) == "ns");
    TL_CHECK(device == "gate" || device.starts_with("gate/"));
  }
}

Seeds TapSeeds() {
  Seeds seeds;
  for (const char* text :
       {R"(taps { card_id: "anna" time { seconds: 1709535600 nanos: 5000000 } operator_id: "NS"
                  direction: DIRECTION_IN stop: "ut" device_id: "gate/2" sequence: 7 epoch: 1
                  asks: true travel_class: TRAVEL_CLASS_FIRST })",
        R"(taps { card_id: "4111111111111112" time { seconds: 1709535600 } bank_card: true
                  line: "1" vehicle: "a vehicle with a name that is long" medium: "Card" tap_id: "t" }
           taps { card_id: "b" time { seconds: 1709535600 } device_id: "gate" }
           clock_time { seconds: 1709535600 })"}) {
    v1::StreamTapsRequest request;
    TL_CHECK(google::protobuf::TextFormat::ParseFromString(text, &request));
    for (const size_t sender : {0, 1})
      seeds.push_back(WithChoice(sender, request.SerializeAsString()));
  }
  return seeds;
}

const FuzzTarget kTaps(FuzzTaps, TapSeeds);

}  // namespace
}  // namespace tapledger
