#pragma once

#include "common/currency.h"
#include "common/status.h"
#include "proto/wire.h"

namespace tapledger {

inline constexpr size_t kMaxTextBytes = 256;
// For a reason or a description.
inline constexpr size_t kMaxProseBytes = 1000;

// Checks what holds for every request, by its fields' types and names: required fields, the limits
// above, amounts in `currency`, known enum values, times and dates. So a handler can take all that
// for granted.
absl::Status Validate(const Proto& request, const Currency& currency = {});

// What is wrong with an id, or null.
const char* IdFault(string_view id);

absl::Status InvalidField(string_view field, string_view cause);
// The same, if `status` is an error.
inline absl::Status InField(string_view field, const absl::Status& status) {
  return status.ok() ? status : InvalidField(field, status.message());
}

// For a request with a `from_date` and a `through_date`, of which either may be absent.
template <typename Request>
absl::Status CheckPeriod(const Request& request) {
  if (request.through_date().empty() || request.from_date() <= request.through_date())
    return absl::OkStatus();
  return InvalidField("through_date", "is before from_date");
}

}  // namespace tapledger
