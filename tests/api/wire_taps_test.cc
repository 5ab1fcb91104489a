// Our reader of taps must agree with protobuf's on every message that it takes.

#include "server/api/wire_taps.h"

#include <google/protobuf/stubs/logging.h>

#include <random>

#include "server/api/validate.h"
#include "tapledger/v1/tap_service.pb.h"
#include "tests/support/expect.h"

namespace tapledger {
namespace {

using google::protobuf::FieldDescriptor;

// By reflection, so that a new field of Tap fails the test until the reader knows it.
void FillAtRandom(Proto& message, std::mt19937_64& random) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (random() % 3 == 0) continue;
    const uint64_t number = random() >> random() % 64;
    std::string text(number % 70, 'a');
    if (random() % 4 == 0)
      text.insert(random() % (text.size() + 1),
                  std::array{" ", "\t", "\x7F", "é", "!", "~"}[random() % 6]);
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        FillAtRandom(field->is_repeated() ? *reflection.AddMessage(&message, field)
                                          : *reflection.MutableMessage(&message, field),
                     random);
        break;
      case FieldDescriptor::CPPTYPE_STRING:
        reflection.SetString(&message, field, text);
        break;
      case FieldDescriptor::CPPTYPE_ENUM:
        reflection.SetEnumValue(&message, field, static_cast<int>(number));
        break;
      case FieldDescriptor::CPPTYPE_BOOL:
        reflection.SetBool(&message, field, true);
        break;
      case FieldDescriptor::CPPTYPE_INT32:
        reflection.SetInt32(&message, field, static_cast<int32_t>(number));
        break;
      case FieldDescriptor::CPPTYPE_UINT32:
        reflection.SetUInt32(&message, field, number);
        break;
      case FieldDescriptor::CPPTYPE_INT64:
        reflection.SetInt64(&message, field, static_cast<int64_t>(number));
        break;
      default:
        reflection.SetUInt64(&message, field, number);
    }
  }
}

void ToTimestamp(const WireTime& time, Timestamp& stamp) {
  stamp.set_seconds(time.seconds);
  stamp.set_nanos(time.nanos);
}

std::optional<v1::StreamTapsRequest> ReadOurWay(const std::string& bytes) {
  const std::optional<WireTapsHead> head = ReadTapsHead(bytes);
  v1::StreamTapsRequest request;
  const auto add = [&](const WireTap& from) {
    v1::Tap& tap = *request.add_taps();
    const auto text = [&](string_view value) {
      EXPECT_TRUE(!from.plain || value.empty() || IdFault(value) == nullptr) << value;
      return std::string(value);
    };
    tap.set_card_id(text(from.card_id));
    ToTimestamp(from.time, *tap.mutable_time());
    tap.set_direction(static_cast<v1::Direction>(from.direction));
    tap.set_operator_id(text(from.operator_id));
    tap.set_line(text(from.line));
    tap.set_stop(text(from.stop));
    tap.set_device_id(text(from.device_id));
    tap.set_sequence(from.sequence);
    tap.set_epoch(from.epoch);
    tap.set_tap_id(text(from.tap_id));
    tap.set_asks(from.asks);
    tap.set_bank_card(from.bank_card);
    tap.set_vehicle(text(from.vehicle));
    tap.set_travel_class(static_cast<v1::TravelClass>(from.travel_class));
    tap.set_medium(text(from.medium));
  };
  if (!head || !ForEachWireTap(bytes, add)) return std::nullopt;
  EXPECT_EQ(head->taps, request.taps_size());
  if (head->clock_time) ToTimestamp(*head->clock_time, *request.mutable_clock_time());
  return request;
}

TEST(WireTaps, AreReadAsProtobufReadsThem) {
  const google::protobuf::LogSilencer quiet;
  std::mt19937_64 random(1);
  int damaged_and_taken = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string bytes;
    for (int part = 0; part < 2; ++part) {
      v1::StreamTapsRequest request;
      FillAtRandom(request, random);
      bytes += request.SerializeAsString();
    }
    const bool damaged = round % 4 != 0 && !bytes.empty();
    if (damaged) bytes[random() % bytes.size()] = static_cast<char>(random());
    const std::optional<v1::StreamTapsRequest> ours = ReadOurWay(bytes);
    ASSERT_TRUE(ours || damaged) << round;
    if (!ours) continue;
    damaged_and_taken += damaged ? 1 : 0;
    v1::StreamTapsRequest theirs;
    ASSERT_TRUE(theirs.ParseFromString(bytes)) << round;
    // A tap without a time is as wrong as one at time zero.
    for (v1::Tap& tap : *theirs.mutable_taps()) tap.mutable_time();
    ASSERT_EQ(ours->SerializeAsString(), theirs.SerializeAsString()) << round;
  }
  EXPECT_GT(damaged_and_taken, 1000);
}

}  // namespace
}  // namespace tapledger
