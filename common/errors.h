#pragma once

#include <string>

#include "common/status.h"

namespace tapledger {

// An error with a `reason` for programs, such as "unknown_card", beside its message for people.
absl::Status Failure(absl::StatusCode code, string_view reason, string_view message);

inline absl::Status NotFound(string_view reason, string_view message) {
  return Failure(absl::StatusCode::kNotFound, reason, message);
}

// That reason; or for any other error, its code in lower case.
std::string ReasonOf(const absl::Status& status);

// An error can say which server to try instead.
absl::Status WithLeader(absl::Status status, string_view address);
std::string LeaderIn(const absl::Status& status);

}  // namespace tapledger
