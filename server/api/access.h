#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "common/status.h"
#include "proto/wire.h"
#include "tapledger/v1/options.pb.h"

namespace tapledger {

// A set of roles, with one bit for each.
using Roles = uint32_t;

constexpr Roles RoleBit(int role) { return Roles{1} << role; }

// Who makes a call. There is no default role: a transport must say which ones it grants.
struct Caller {
  Caller(Roles roles, std::string name, std::string operator_id)
      : roles(roles), name(std::move(name)), operator_id(std::move(operator_id)) {}

  // What a server without client certificates grants to everybody.
  static Caller AnonymousAdmin() { return {RoleBit(v1::ROLE_ADMIN), "", ""}; }

  Roles roles;
  // The name in the certificate or the token. For a validator it is also the device id that its
  // taps must have, alone or followed by a slash and more.
  std::string name;
  // The operator that a validator belongs to. It is empty for other roles.
  std::string operator_id;
  // The cards that a rider's token names.
  std::vector<std::string> cards;
  // When its token runs out.
  Instant expires = kForever;

  bool Holds(v1::Role role) const { return (roles & RoleBit(role)) != 0; }
  // In a Permit: whether the call is allowed only to a rider, and so is held to rider.h.
  bool IsRider() const { return roles == RoleBit(v1::ROLE_RIDER); }
  // Such as "service+desk/anna", with the roles in the order of their numbers.
  std::string Identity() const;
  bool MaySendAs(string_view operator_of_tap, string_view device) const;
};

// Reads a certificate's URI: tapledger://ROLE/NAME, tapledger://ROLE+ROLE/NAME with any number of
// roles, or tapledger://validator/OPERATOR/DEVICE.
absl::StatusOr<Caller> ParseIdentity(string_view uri);

// The roles that may call `method`: an admin, and those of its `allow` option.
Roles RolesFor(const google::protobuf::MethodDescriptor& method);

// Proof that a caller's role allows one method. Only Authorize makes one, and every way into the
// API takes one (Api::Call, Api::OpenWatch and TapBatch), so no transport can skip the role check.
class Permit {
 public:
  // PERMISSION_DENIED unless the method's `allow` option lists one of the caller's roles; an admin
  // may call every method. It needs no request, so a transport calls it before it parses or
  // throttles one. A caller that may call the method only as a rider keeps no other role in it.
  static absl::StatusOr<Permit> Authorize(Caller caller,
                                          const google::protobuf::MethodDescriptor& method);

  const Caller& caller() const { return caller_; }
  const google::protobuf::MethodDescriptor& method() const { return *method_; }
  // Whether it is for the method that takes this type of request.
  bool Covers(const google::protobuf::Descriptor* request) const {
    return method_->input_type() == request;
  }

 private:
  Permit(Caller caller, const google::protobuf::MethodDescriptor& method)
      : caller_(std::move(caller)), method_(&method) {}

  Caller caller_;
  const google::protobuf::MethodDescriptor* method_;
};

// Checks what only some roles may put in a request, and adds the caller's name to its `who`.
absl::Status AuthorizeContent(const Caller& caller, Proto& request);

}  // namespace tapledger
