#include "server/http/site_guard.h"

#include <algorithm>

#include "absl/algorithm/container.h"
#include "absl/strings/strip.h"
#include "common/errors.h"
#include "proto/wire.h"

namespace tapledger {
namespace {

// An origin alone, with no path after it.
absl::StatusOr<WebOrigin> BareOrigin(string_view text) {
  if (std::count(text.begin(), text.end(), '/') != 2 ||
      text.find_first_of("?#") != string_view::npos) {
    return Invalid(Quoted(text), " is not an origin, such as https://app.example.org");
  }
  return WebOrigin::Of(text);
}

}  // namespace

absl::StatusOr<SiteGuard> SiteGuard::Make(const std::vector<std::string>& origins, bool tls) {
  SiteGuard guard;
  guard.tls_ = tls;
  for (const std::string& text : origins) {
    const absl::StatusOr<WebOrigin> origin = BareOrigin(absl::StripSuffix(text, "/"));
    if (!origin.ok()) return Within("--http-origin", origin.status());
    guard.welcome_.push_back(*origin);
  }
  return guard;
}

absl::StatusOr<HttpHeaders> SiteGuard::Check(const HttpRequest& request) const {
  const std::string host = request.Header("host");
  const absl::StatusOr<WebOrigin> own = BareOrigin(StrCat(tls_ ? "https://" : "http://", host));
  const auto is_proxy = [&](const WebOrigin& it) { return it.host == own->host; };
  // With TLS a browser has checked the name against our certificate.
  if (!own.ok() || !(tls_ || IsLoopback(own->host) || absl::c_any_of(welcome_, is_proxy))) {
    return Failure(absl::StatusCode::kPermissionDenied, "foreign_host",
                   StrCat("the Host ", Quoted(host),
                          " is not this server's: for a proxy's name, give --http-origin"));
  }
  HttpHeaders headers = {{"Vary", "Origin"}};
  if (!request.headers.contains("origin")) return headers;
  const absl::StatusOr<WebOrigin> origin = BareOrigin(request.Header("origin"));
  if (origin.ok() && absl::c_linear_search(welcome_, *origin)) {
    headers.emplace_back("Access-Control-Allow-Origin", origin->Text());
    headers.emplace_back("Access-Control-Allow-Credentials", "true");
    headers.emplace_back("Access-Control-Expose-Headers",
                         StrCat(kReasonKey, ", ", kLeaderKey, ", ", kPositionKey,
                                ", connect-content-encoding, connect-accept-encoding"));
    return headers;
  }
  // A proxy's host is welcome only with the scheme and the port that were given.
  if (origin.ok() && *origin == *own && (tls_ || IsLoopback(own->host))) return headers;
  return Failure(absl::StatusCode::kPermissionDenied, "foreign_origin",
                 StrCat("pages of ", Quoted(request.Header("origin")),
                        " may not call this server, unless it is given --http-origin"));
}

HttpResponse SiteGuard::Preflight() {
  return {204,
          {{"Allow", "GET, HEAD, POST, OPTIONS"},
           {"Access-Control-Allow-Methods", "GET, POST"},
           {"Access-Control-Allow-Headers",
            StrCat("authorization, content-type, content-encoding, connect-protocol-version, "
                   "connect-timeout-ms, connect-content-encoding, connect-accept-encoding, "
                   "x-user-agent, ",
                   kPositionKey)},
           {"Access-Control-Max-Age", "7200"}}};
}

}  // namespace tapledger
