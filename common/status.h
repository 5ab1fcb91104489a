#pragma once

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "common/text.h"

namespace tapledger {

template <typename... Pieces>
absl::Status Invalid(const Pieces&... pieces) {
  return absl::InvalidArgumentError(StrCat(pieces...));
}

template <typename... Pieces>
absl::Status Damaged(const Pieces&... pieces) {
  return absl::DataLossError(StrCat(pieces...));
}

inline std::string Message(const absl::Status& status) { return std::string(status.message()); }

// The same status, with `context` and a colon before its message.
inline absl::Status Within(string_view context, const absl::Status& status) {
  if (status.ok()) return status;
  absl::Status within(status.code(), StrCat(context, ": ", status.message()));
  status.ForEachPayload(
      [&](string_view type, const absl::Cord& payload) { within.SetPayload(type, payload); });
  return within;
}

}  // namespace tapledger

#define TL_RETURN_IF_ERROR(expression)                        \
  do {                                                        \
    if (absl::Status failure = (expression); !failure.ok()) { \
      return failure;                                         \
    }                                                         \
  } while (false)

#define TL_JOIN_TOKENS(a, b) a##b
#define TL_JOIN(a, b) TL_JOIN_TOKENS(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define TL_ASSIGN_OR_RETURN(target, expression)                                   \
  auto TL_JOIN(result, __LINE__) = (expression);                                  \
  if (!TL_JOIN(result, __LINE__).ok()) return TL_JOIN(result, __LINE__).status(); \
  target = *std::move(TL_JOIN(result, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
