#include "server/calls/messages.h"

#include <google/protobuf/unknown_field_set.h>

#include "absl/strings/ascii.h"
#include "common/errors.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {

size_t MaxRequestBytes(const Permit& permit) {
  // This is enough for the largest batch of taps, each with the longest fields.
  constexpr size_t kMaxTapMessageBytes = size_t{5} << 20;
  // Only a tariff, a timetable or a bank's file needs more.
  constexpr size_t kMaxPlainBytes = size_t{1} << 20;
  constexpr size_t kMaxRiderBytes = size_t{64} << 10;
  constexpr Roles kRolesWithFiles = RoleBit(v1::ROLE_ADMIN) | RoleBit(v1::ROLE_TARIFF) |
                                    RoleBit(v1::ROLE_TIMETABLE) | RoleBit(v1::ROLE_FINANCE);
  if (permit.Covers(v1::StreamTapsRequest::descriptor()) ||
      permit.Covers(v1::SubmitTapsRequest::descriptor())) {
    return kMaxTapMessageBytes;
  }
  if ((permit.caller().roles & kRolesWithFiles) != 0) return kMaxMessageBytes;
  return permit.caller().IsRider() ? kMaxRiderBytes : kMaxPlainBytes;
}

absl::Status RequestTooLarge(const Permit& permit) {
  const size_t limit = MaxRequestBytes(permit);
  // gRPC itself refuses what is over the largest limit, with this code.
  return {limit == kMaxMessageBytes ? absl::StatusCode::kResourceExhausted
                                    : absl::StatusCode::kInvalidArgument,
          StrCat("the request is over the limit of ", limit, " bytes")};
}

std::string ShortMessage(const absl::Status& status) {
  // On gRPC a status travels in metadata, of which a client accepts 8 KiB. The message is in there
  // twice, and escaping makes it longer.
  constexpr size_t kMaxBytes = 1500;
  string_view message = status.message().substr(0, kMaxBytes);
  while (!IsUtf8(message)) message.remove_suffix(1);
  return StrCat(message, message.size() < status.message().size() ? "..." : "");
}

std::string ErrorInfoOf(const absl::Status& status) {
  google::protobuf::UnknownFieldSet fields;
  fields.AddLengthDelimited(1, absl::AsciiStrToUpper(ReasonOf(status)));
  fields.AddLengthDelimited(2, kErrorDomain);
  std::string bytes;
  fields.SerializeToString(&bytes);
  return bytes;
}

}  // namespace tapledger
