#include "server/calls/openid/provider.h"

#include <chrono>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/openssl.h"
#include "common/worker_pool.h"
#include "io/byte_source.h"
#include "server/calls/addresses.h"
#include "server/calls/openid/token_claims.h"

namespace tapledger {
namespace {

// A key that the provider has withdrawn is trusted for at most this long.
constexpr std::chrono::minutes kFetchKeysEvery(5);
constexpr std::chrono::seconds kFetchKeysAfterFailure(15);
// Anybody can send a token with an unknown key, and must not be able to flood the provider by it.
constexpr std::chrono::seconds kFetchKeysAtMostEvery(2);

// Empty if the header has no bearer token.
string_view BearerTokenIn(string_view authorization) {
  constexpr string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) return "";
  return absl::StripAsciiWhitespace(authorization.substr(kScheme.size()));
}

absl::Status CheckOpenIdSettings(const OpenIdSettings& settings) {
  TL_RETURN_IF_ERROR(Within("--oidc-issuer", CheckProviderUrl(settings.issuer)));
  if (settings.audience.empty()) {
    return Invalid("--oidc-issuer needs --oidc-audience, or any token of the provider would do");
  }
  if (settings.ca.empty()) return absl::OkStatus();
  const absl::StatusOr<std::string> pem = ReadFile(settings.ca, size_t{16} << 20);
  if (!pem.ok()) return Invalid("--oidc-ca: ", pem.status().message());
  if (ParseCertificates(*pem).empty()) return Invalid(settings.ca, " holds no PEM certificate");
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<OpenIdProvider>> OpenIdProvider::Start(
    const OpenIdSettings& settings) {
  if (settings.issuer.empty()) {
    if (settings.audience.empty() && settings.client_id.empty()) return nullptr;
    return Invalid("--oidc-audience and --oidc-client-id need --oidc-issuer");
  }
  TL_RETURN_IF_ERROR(CheckOpenIdSettings(settings));
  std::unique_ptr<OpenIdProvider> provider(new OpenIdProvider(settings));
  provider->thread_ = NamedThread("openid", [it = provider.get()] { it->FetchLoop(); });
  return provider;
}

OpenIdProvider::~OpenIdProvider() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.NotifyAll();
  thread_.join();
}

void OpenIdProvider::FetchLoop() {
  MutexLock lock(mutex_);
  while (!stopping_) {
    asked_ = false;
    ++begun_;
    lock.Unlock();
    absl::StatusOr<Discovered> found = Discover(settings_, stopping_);
    lock.Lock();
    if (stopping_) return;
    const CondVar::Clock::time_point now = CondVar::Clock::now();
    const auto due = now + (found.ok() ? kFetchKeysEvery : kFetchKeysAfterFailure);
    Keep(std::move(found));
    ended_ = begun_;
    while (!stopping_ && wake_.WaitUntil(mutex_, asked_ ? now + kFetchKeysAtMostEvery : due)) {
    }
  }
}

void OpenIdProvider::Keep(absl::StatusOr<Discovered> found) {
  // The cause can hold a time, so only the first failure of a run is logged.
  if (std::exchange(last_failure_, found.status()).ok() && !found.ok()) {
    Log(Level::kError, "the OpenID provider's keys cannot be fetched",
        {{"error", Message(found.status())}});
  }
  if (!found.ok() ||
      (found->key_source == discovered_->key_source && found->origins == discovered_->origins)) {
    return;
  }
  discovered_ = std::make_shared<Discovered>(*std::move(found));
  keys_changed_ = true;
  Log(Level::kInfo, "the OpenID provider has new keys");
}

std::shared_ptr<const Discovered> OpenIdProvider::discovered() const {
  const MutexLock lock(mutex_);
  return discovered_;
}

absl::StatusOr<Caller> OpenIdProvider::Identify(string_view authorization) const {
  const string_view token = BearerTokenIn(authorization);
  if (token.empty()) {
    return Failure(absl::StatusCode::kUnauthenticated, "no_token",
                   "sign in, and send the access token as \"Authorization: Bearer TOKEN\"");
  }
  const std::shared_ptr<const Discovered> known = discovered();
  if ((known->keys.empty() || unreachable()) && known->keys.LacksKeyFor(token)) {
    return Failure(absl::StatusCode::kUnavailable, "provider_unreachable",
                   "the token cannot be checked, as the OpenID provider's keys cannot be fetched: "
                   "the server's log says why");
  }
  TL_ASSIGN_OR_RETURN(const std::string payload, known->keys.Verify(token));
  return CallerOfToken(settings_, payload, WallClock());
}

bool OpenIdProvider::LacksKeyFor(string_view authorization) const {
  return discovered()->keys.LacksKeyFor(BearerTokenIn(authorization));
}

uint64_t OpenIdProvider::AskForKeys() {
  const MutexLock lock(mutex_);
  // The very first fetch is as fresh as any.
  if (ended_ == 0) return 1;
  asked_ = true;
  wake_.NotifyAll();
  return begun_ + 1;
}

bool OpenIdProvider::HasFetched(uint64_t fetch) const {
  const MutexLock lock(mutex_);
  return ended_ >= fetch;
}

bool OpenIdProvider::unreachable() const {
  const MutexLock lock(mutex_);
  return !last_failure_.ok();
}

std::set<std::string> OpenIdProvider::origins() const {
  std::set<std::string> origins = discovered()->origins;
  origins.insert(WebOrigin::Of(settings_.issuer)->Text());
  return origins;
}

}  // namespace tapledger
