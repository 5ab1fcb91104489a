// What every transport does alike with a message: the limit on a request's size, and the form of an
// error.

#pragma once

#include <cstddef>
#include <string>

#include "common/status.h"
#include "server/api/access.h"

namespace tapledger {

// The largest request that this caller may send to this method, once it is unpacked.
size_t MaxRequestBytes(const Permit& permit);
// The error for a larger one.
absl::Status RequestTooLarge(const Permit& permit);

inline absl::Status CheckRequestSize(const Permit& permit, size_t bytes) {
  return bytes <= MaxRequestBytes(permit) ? absl::OkStatus() : RequestTooLarge(permit);
}

// An error's message, as UTF-8 and short enough for metadata.
std::string ShortMessage(const absl::Status& status);

inline constexpr const char* kErrorInfoType = "google.rpc.ErrorInfo";
inline constexpr const char* kErrorDomain = "tapledger";

// An encoded google.rpc.ErrorInfo with the error's reason, which is where client libraries look.
std::string ErrorInfoOf(const absl::Status& status);

}  // namespace tapledger
