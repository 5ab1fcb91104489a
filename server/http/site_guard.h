#pragma once

#include <string>
#include <vector>

#include "common/status.h"
#include "server/calls/addresses.h"
#include "server/http/exchange.h"

namespace tapledger {

// Keeps other sites' pages from using the server through a visitor's browser. That browser may be
// on loopback or hold a client certificate, and either can be enough to move money.
class SiteGuard {
 public:
  // `origins` are the other sites that are welcome.
  static absl::StatusOr<SiteGuard> Make(const std::vector<std::string>& origins, bool tls);

  // PERMISSION_DENIED for a request from another site's page, or for one that reached us under
  // another site's name, as it does after DNS rebinding. Otherwise the CORS headers for its
  // response.
  absl::StatusOr<HttpHeaders> Check(const HttpRequest& request) const;

  // The answer to an OPTIONS request that has passed Check.
  static HttpResponse Preflight();

 private:
  bool tls_ = false;
  std::vector<WebOrigin> welcome_;
};

}  // namespace tapledger
