#include "server/calls/openid/token_claims.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/algorithm/container.h"
#include "absl/strings/str_split.h"
#include "common/errors.h"
#include "server/api/validate.h"
#include "server/calls/openid/json.h"
#include "server/calls/openid/signing_keys.h"

namespace tapledger {
namespace {

// A claim that is one text, or a list of them.
std::vector<std::string> TextsOfClaim(const JsonValue& claim) {
  std::vector<std::string> texts;
  if (claim.has_string_value()) texts.push_back(claim.string_value());
  for (const JsonValue& item : claim.list_value().values()) texts.push_back(item.string_value());
  return texts;
}

Instant TimeOfClaim(const JsonValue& claim) {
  const auto last = static_cast<double>(UnixMillis(kForever));
  return Instant(
      Duration(static_cast<int64_t>(std::clamp(claim.number_value() * 1000, 0.0, last))));
}

absl::Status CheckValidity(const OpenIdSettings& settings, const JsonObject& claims, Instant now) {
  // A token is used the moment that it is made, so a provider's clock that is ahead would show.
  constexpr std::chrono::seconds kClockSkew(60);
  if (const std::string& issuer = MemberOf(claims, "iss").string_value();
      issuer != settings.issuer) {
    return BadAccessToken(StrCat("its issuer is ", Quoted(issuer), ", and not ", settings.issuer));
  }
  if (!absl::c_linear_search(TextsOfClaim(MemberOf(claims, "aud")), settings.audience)) {
    return BadAccessToken(StrCat("its audience is not ", settings.audience));
  }
  const JsonValue& expiry = MemberOf(claims, "exp");
  if (!expiry.has_number_value()) return BadAccessToken("it has no expiry time");
  if (TimeOfClaim(expiry) <= now) {
    return Failure(absl::StatusCode::kUnauthenticated, "token_expired", "the token has expired");
  }
  if (TimeOfClaim(MemberOf(claims, "nbf")) > now + kClockSkew) {
    return BadAccessToken("it is not valid yet");
  }
  return absl::OkStatus();
}

// A provider's other roles are passed over. A validator needs a certificate, which names its
// device.
Roles RolesOfClaim(const JsonValue& claim, const std::string& prefix) {
  const std::vector<std::string> names =
      claim.has_string_value() ? std::vector<std::string>(absl::StrSplit(claim.string_value(), ' '))
                               : TextsOfClaim(claim);
  Roles roles = 0;
  for (int role = 1; role <= v1::Role_MAX; ++role) {
    if (absl::c_linear_search(names, prefix + NameOf(static_cast<v1::Role>(role)))) {
      roles |= RoleBit(role);
    }
  }
  return roles & ~RoleBit(v1::ROLE_VALIDATOR);
}

}  // namespace

absl::StatusOr<Caller> CallerOfToken(const OpenIdSettings& settings, string_view payload,
                                     Instant now) {
  const absl::StatusOr<JsonObject> claims = ParseJsonObject(payload);
  if (!claims.ok()) return BadAccessToken("its claims are not JSON");
  TL_RETURN_IF_ERROR(CheckValidity(settings, *claims, now));
  const std::string& name = MemberOf(*claims, settings.name_claim).string_value();
  if (name.empty() || name.size() > kMaxTextBytes) {
    return BadAccessToken(StrCat("its claim ", Quoted(settings.name_claim),
                                 " is not a name of 1 to ", kMaxTextBytes, " bytes"));
  }
  Caller caller(RolesOfClaim(MemberOf(*claims, settings.roles_claim), settings.role_prefix), name,
                "");
  // Signing in again would not help, so this is not UNAUTHENTICATED.
  if (caller.roles == 0) {
    return Failure(absl::StatusCode::kPermissionDenied, "no_role",
                   StrCat("the token's claim ", Quoted(settings.roles_claim),
                          " gives no role on this server, such as ", settings.role_prefix, "desk"));
  }
  caller.expires = TimeOfClaim(MemberOf(*claims, "exp"));
  if (!caller.Holds(v1::ROLE_RIDER)) return caller;
  const JsonValue& cards = MemberOf(*claims, settings.cards_claim);
  const auto is_number = [](const JsonValue& it) { return it.has_number_value(); };
  // A long number has lost its last digits by now, and might be somebody else's card.
  if (is_number(cards) || absl::c_any_of(cards.list_value().values(), is_number)) {
    return BadAccessToken(StrCat("its claim ", Quoted(settings.cards_claim),
                                 " must give card ids as text, and not as numbers"));
  }
  caller.cards = TextsOfClaim(cards);
  std::erase(caller.cards, "");
  return caller;
}

}  // namespace tapledger
