#include "common/errors.h"

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"

namespace tapledger {

constexpr string_view kReasonPayload = "tapledger/reason";
constexpr string_view kLeaderPayload = "tapledger/leader";

absl::Status Failure(absl::StatusCode code, string_view reason, string_view message) {
  absl::Status status(code, message);
  status.SetPayload(kReasonPayload, absl::Cord(reason));
  return status;
}

std::string ReasonOf(const absl::Status& status) {
  if (const auto reason = status.GetPayload(kReasonPayload)) return std::string(*reason);
  return absl::AsciiStrToLower(absl::StatusCodeToString(status.code()));
}

absl::Status WithLeader(absl::Status status, string_view address) {
  if (!address.empty()) status.SetPayload(kLeaderPayload, absl::Cord(address));
  return status;
}

std::string LeaderIn(const absl::Status& status) {
  return std::string(status.GetPayload(kLeaderPayload).value_or(absl::Cord()));
}

}  // namespace tapledger
