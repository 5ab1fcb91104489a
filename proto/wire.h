// What the server and the client both need to know of the API's messages.

#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <google/protobuf/timestamp.pb.h>

#include <string>
#include <vector>

#include "common/calendar.h"

namespace tapledger {

using Proto = google::protobuf::Message;
using Timestamp = google::protobuf::Timestamp;

// The largest message either way. Only a tariff comes near it.
inline constexpr int kMaxMessageBytes = 64 << 20;
inline constexpr int kMaxTapsInBatch = 10'000;
// The most items in any other list of a request, and in a page.
inline constexpr int kMaxItems = 1000;

// A page or a message ends once it is this large: well under the 4 MiB that gRPC takes by default.
inline constexpr size_t kEnoughBytes = size_t{2} << 20;

// Metadata. An error's reason comes back under the first, and a standby's idea of the leader under
// the second. Every answer has the position that it saw or made; a request may name the least one.
inline constexpr const char* kReasonKey = "tapledger-reason";
inline constexpr const char* kLeaderKey = "tapledger-leader";
inline constexpr const char* kPositionKey = "tapledger-position";

// Every service of the API.
std::vector<const google::protobuf::ServiceDescriptor*> ApiServices();
std::vector<const google::protobuf::MethodDescriptor*> ApiMethods();
// Each method has a request type of its own. Null for any other type.
const google::protobuf::MethodDescriptor* MethodOf(const google::protobuf::Descriptor* request);
// "/tapledger.v1.CardService/GetCard".
std::string PathOf(const google::protobuf::MethodDescriptor& method);
std::unique_ptr<Proto> NewMessage(const google::protobuf::Descriptor* type);

// An absent timestamp is no time. Only for one that IsInRange.
inline Instant TimeOf(int64_t seconds, int32_t nanos) {
  return Instant(Duration(seconds * 1000 + nanos / 1'000'000));
}
inline Instant TimeOf(const Timestamp& stamp) { return TimeOf(stamp.seconds(), stamp.nanos()); }

inline bool IsInRange(int64_t seconds, int32_t nanos) {
  return seconds >= UnixMillis(kEarliest) / 1000 && seconds < UnixMillis(kForever) / 1000 &&
         nanos >= 0 && nanos < 1'000'000'000;
}
inline bool IsInRange(const Timestamp& stamp) { return IsInRange(stamp.seconds(), stamp.nanos()); }

inline void SetTime(Instant time, Timestamp* stamp) {
  stamp->set_seconds(UnixMillis(time) / 1000);
  stamp->set_nanos(static_cast<int32_t>(UnixMillis(time) % 1000 * 1'000'000));
}

// "missing_check_out" for TRIP_STATUS_MISSING_CHECK_OUT; empty for the value that is not stated.
std::string ShortName(const google::protobuf::EnumDescriptor* type, int number);
// The other way, in any letter case and with any punctuation. The error lists the names.
absl::StatusOr<int> ParseShortName(const google::protobuf::EnumDescriptor* type, string_view text);

template <typename Enum>
std::string NameOf(Enum value) {
  return ShortName(google::protobuf::GetEnumDescriptor<Enum>(), value);
}

}  // namespace tapledger
