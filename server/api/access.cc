#include "server/api/access.h"

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/errors.h"
#include "tapledger/v1/refund_service.pb.h"

namespace tapledger {
namespace {

std::string NamesOfRoles(Roles roles, string_view between) {
  std::vector<std::string> names;
  for (int role = 1; role <= v1::Role_MAX; ++role) {
    if ((roles & RoleBit(role)) != 0) names.push_back(NameOf(static_cast<v1::Role>(role)));
  }
  return absl::StrJoin(names, between);
}

// Any of `wanted` would have been allowed.
absl::Status Denied(const Caller& caller, string_view what, Roles wanted) {
  return Failure(absl::StatusCode::kPermissionDenied, "role_not_allowed",
                 StrCat("the role ", NamesOfRoles(caller.roles, "+"), " may not ", what,
                        ", which takes ", NamesOfRoles(wanted, " or ")));
}

}  // namespace

std::string Caller::Identity() const {
  return StrCat(NamesOfRoles(roles, "+"), "/", operator_id, operator_id.empty() ? "" : "/", name);
}

bool Caller::MaySendAs(string_view operator_of_tap, string_view device) const {
  if (Holds(v1::ROLE_ADMIN)) return true;
  return (operator_of_tap.empty() || absl::EqualsIgnoreCase(operator_of_tap, operator_id)) &&
         absl::ConsumePrefix(&device, name) && (device.empty() || device[0] == '/');
}

absl::StatusOr<Caller> ParseIdentity(string_view uri) {
  string_view path = uri;
  const bool ours = absl::ConsumePrefix(&path, "tapledger://");
  const std::vector<std::string> parts = absl::StrSplit(path, absl::MaxSplits('/', 2));
  const auto invalid = [&](string_view cause) {
    return Invalid(Quoted(uri), " is neither tapledger://ROLE/NAME, tapledger://ROLE+ROLE/NAME ",
                   "nor tapledger://validator/OPERATOR/DEVICE", cause.empty() ? "" : ": ", cause);
  };
  if (!ours) return invalid("");
  Roles roles = 0;
  for (const string_view name : absl::StrSplit(parts[0], '+', absl::SkipEmpty())) {
    const absl::StatusOr<int> role = ParseShortName(v1::Role_descriptor(), name);
    if (!role.ok()) return invalid(role.status().message());
    roles |= RoleBit(*role);
  }
  if ((roles & RoleBit(v1::ROLE_RIDER)) != 0) {
    return invalid("a rider signs in with a token, which names its cards");
  }
  const bool validator = (roles & RoleBit(v1::ROLE_VALIDATOR)) != 0;
  if (validator && roles != RoleBit(v1::ROLE_VALIDATOR)) {
    return invalid("a validator holds no other role");
  }
  if (roles == 0 || parts.size() != (validator ? 3U : 2U) || parts[1].empty() ||
      parts.back().empty()) {
    return invalid("");
  }
  return Caller{roles, parts.back(), validator ? parts[1] : ""};
}

Roles RolesFor(const google::protobuf::MethodDescriptor& method) {
  Roles allowed = RoleBit(v1::ROLE_ADMIN);
  for (const int role : method.options().GetRepeatedExtension(v1::allow)) allowed |= RoleBit(role);
  // A rider's limits are applied to unary calls only.
  if (method.server_streaming()) allowed &= ~RoleBit(v1::ROLE_RIDER);
  return allowed;
}

absl::StatusOr<Permit> Permit::Authorize(Caller caller,
                                         const google::protobuf::MethodDescriptor& method) {
  const Roles allowed = RolesFor(method);
  const Roles held = caller.roles & allowed;
  if (held == 0) return Denied(caller, StrCat("call ", method.name()), allowed);
  if (held == RoleBit(v1::ROLE_RIDER)) caller.roles = held;
  return Permit(std::move(caller), method);
}

absl::Status AuthorizeContent(const Caller& caller, Proto& request) {
  if (caller.name.empty()) return absl::OkStatus();
  const google::protobuf::Descriptor& type = *request.GetDescriptor();
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  const auto* channel = type.FindFieldByName("channel");
  const bool changes = type.FindFieldByName("request_id") != nullptr;
  constexpr Roles kDeskRoles = RoleBit(v1::ROLE_DESK) | RoleBit(v1::ROLE_ADMIN);
  if ((caller.roles & kDeskRoles) == 0 && changes && channel != nullptr &&
      reflection.GetEnumValue(request, channel) == v1::CHANNEL_DESK) {
    return Denied(caller, "file a claim as the desk", kDeskRoles);
  }
  if (const auto* who = type.FindFieldByName("who")) {
    const std::string said = reflection.GetString(request, who);
    // With a certificate it stands twice, or a request that release 1.0.0 answered would differ
    // when it is sent again.
    const bool own_name = said.empty() || (said == caller.name && caller.expires != kForever);
    reflection.SetString(&request, who,
                         own_name ? caller.name : StrCat(said, " (", caller.name, ")"));
  }
  return absl::OkStatus();
}

}  // namespace tapledger
