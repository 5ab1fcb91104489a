// The addresses and URLs in the server's settings.

#pragma once

#include <string>

#include "common/status.h"

namespace tapledger {

// The HOST of HOST:PORT. An error names `flag`.
absl::StatusOr<std::string> HostOf(string_view flag, const std::string& address);

// Whether it is "localhost", "[::1]" or an address in 127.0.0.0/8.
bool IsLoopback(const std::string& host);

// A web origin, in lower case.
struct WebOrigin {
  // "http" or "https".
  std::string scheme;
  std::string host;
  // Zero for the scheme's own.
  uint32_t port = 0;

  // That of an http or https URL, which may have a path but no user name.
  static absl::StatusOr<WebOrigin> Of(string_view url);

  // As a browser writes it: "https://example.org:8443".
  std::string Text() const;
  bool operator==(const WebOrigin&) const = default;
};

}  // namespace tapledger
