#include "server/calls/addresses.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"

namespace tapledger {

absl::StatusOr<std::string> HostOf(string_view flag, const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  // An address travels in metadata, where gRPC aborts on anything but ASCII.
  const bool plain = address.find_first_of("/,") == std::string::npos &&
                     std::all_of(address.begin(), address.end(), absl::ascii_isgraph);
  if (colon == std::string::npos || colon == 0 || !plain ||
      !absl::SimpleAtoi(address.substr(colon + 1), &port) || port > 65535) {
    return Invalid(flag, " ", Quoted(address), " is not HOST:PORT");
  }
  return address.substr(0, colon);
}

bool IsLoopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

absl::StatusOr<WebOrigin> WebOrigin::Of(string_view url) {
  const auto invalid = [&] { return Invalid(Quoted(url), " is not an http or https URL"); };
  const std::string lower = absl::AsciiStrToLower(url);
  string_view rest = lower;
  WebOrigin origin;
  if (absl::ConsumePrefix(&rest, "https://")) {
    origin.scheme = "https";
  } else if (absl::ConsumePrefix(&rest, "http://")) {
    origin.scheme = "http";
  } else {
    return invalid();
  }
  rest = rest.substr(0, rest.find_first_of("/?#"));
  if (const size_t colon = rest.rfind(':'); colon != string_view::npos && rest.back() != ']') {
    const string_view port = rest.substr(colon + 1);
    if (!std::all_of(port.begin(), port.end(), absl::ascii_isdigit) ||
        !absl::SimpleAtoi(port, &origin.port) || origin.port == 0 || origin.port > 65535) {
      return invalid();
    }
    if (origin.port == (origin.scheme == "https" ? 443U : 80U)) origin.port = 0;
    rest = rest.substr(0, colon);
  }
  origin.host = std::string(rest);
  const bool ipv6 = absl::ConsumePrefix(&rest, "[");
  if (ipv6 && !absl::ConsumeSuffix(&rest, "]")) return invalid();
  const auto fits = [&](char c) {
    return absl::ascii_isalnum(c) || c == '.' || (ipv6 ? c == ':' : c == '-' || c == '_');
  };
  if (rest.empty() || !std::all_of(rest.begin(), rest.end(), fits)) return invalid();
  return origin;
}

std::string WebOrigin::Text() const {
  return StrCat(scheme, "://", host, port != 0 ? StrCat(":", port) : "");
}

}  // namespace tapledger
