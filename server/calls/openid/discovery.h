#pragma once

#include <atomic>
#include <set>
#include <string>

#include "common/status.h"
#include "server/calls/openid/signing_keys.h"
#include "server/calls/settings.h"

namespace tapledger {

// What a provider publishes about itself.
struct Discovered {
  SigningKeys keys;
  // The JWK set as it came, by which a change is detected.
  std::string key_source;
  // The origins of the endpoints that the console calls from the browser.
  std::set<std::string> origins;
};

// Keys that came over plain HTTP could be anybody's, so a URL must be https, or on loopback.
absl::Status CheckProviderUrl(string_view url);

// Fetches the provider's discovery document and then its keys. It blocks for up to twenty seconds,
// and gives up once `stopping` is set.
absl::StatusOr<Discovered> Discover(const OpenIdSettings& settings,
                                    const std::atomic<bool>& stopping);

}  // namespace tapledger
