#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/status.h"

namespace tapledger {

// A provider's public keys, which check the signatures of its tokens. It never changes, so any
// thread may use it.
class SigningKeys {
 public:
  // Reads a JWK set. It passes over keys that are secret, weak, or not for signatures, and fails if
  // none is left.
  static absl::StatusOr<SigningKeys> Parse(string_view json);

  // Whether the token is well formed, and might verify with a key that is not here.
  bool LacksKeyFor(string_view token) const;
  // The payload of a token that one of the keys has signed; otherwise UNAUTHENTICATED.
  absl::StatusOr<std::string> Verify(string_view token) const;

  bool empty() const { return keys_.empty(); }

 private:
  struct Key;

  std::vector<std::shared_ptr<const Key>> keys_;
};

// UNAUTHENTICATED with the reason "bad_token".
absl::Status BadAccessToken(string_view cause);

}  // namespace tapledger
