#pragma once

#include <string>

#include "common/status.h"
#include "proto/wire.h"
#include "tapledger/v1/options.pb.h"

namespace tapledger {

// Who makes a call. Without mutual TLS that is an admin with no name.
struct Caller {
  v1::Role role = v1::ROLE_ADMIN;
  // For a validator, also its device: it may send as that, or as that followed by a slash.
  std::string name;
  // Only a validator has one.
  std::string operator_id;

  bool MaySendAs(string_view operator_of_tap, string_view device) const;
};

// Reads a certificate's URI: tapledger://ROLE/NAME, or tapledger://validator/OPERATOR/DEVICE.
absl::StatusOr<Caller> ParseIdentity(string_view uri);

// Denied, unless the method's definition allows the caller's role.
absl::Status Authorize(const Caller& caller, const google::protobuf::MethodDescriptor& method);

// Checks what only some roles may put in a request, and adds the caller's name to its `who`.
absl::Status AuthorizeContent(const Caller& caller, Proto& request);

}  // namespace tapledger
