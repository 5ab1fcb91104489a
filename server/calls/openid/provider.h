#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <thread>

#include "common/mutex.h"
#include "server/api/access.h"
#include "server/calls/openid/discovery.h"
#include "server/calls/settings.h"

namespace tapledger {

// Turns a bearer token into a Caller. A thread of its own keeps the provider's keys fresh, so no
// call waits on the network here, and the last keys stay in force while the provider is down. For
// any thread.
class OpenIdProvider {
 public:
  // Null if the settings name no provider. It fails on bad settings only: taps must flow even while
  // the provider is down.
  static absl::StatusOr<std::unique_ptr<OpenIdProvider>> Start(const OpenIdSettings& settings);
  ~OpenIdProvider();

  // `authorization` is the header's value: "Bearer" and the token.
  absl::StatusOr<Caller> Identify(string_view authorization) const;

  // Whether the token may have been signed with a key that is newer than the last fetch.
  bool LacksKeyFor(string_view authorization) const;
  // Asks for a fetch that starts after now, and gives its number for HasFetched. However many ask,
  // fetches are some seconds apart.
  uint64_t AskForKeys();
  // Whether that fetch has ended, well or not.
  bool HasFetched(uint64_t fetch) const;
  // Whether the keys have changed since this was last called.
  bool TakeKeysChanged() { return keys_changed_.exchange(false); }

  // Whether the last fetch failed.
  bool unreachable() const;
  // Where a browser must be allowed to connect in order to sign in.
  std::set<std::string> origins() const;
  const OpenIdSettings& settings() const { return settings_; }

 private:
  explicit OpenIdProvider(OpenIdSettings settings) : settings_(std::move(settings)) {}
  std::shared_ptr<const Discovered> discovered() const;
  void FetchLoop();
  void Keep(absl::StatusOr<Discovered> found) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const OpenIdSettings settings_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> keys_changed_ = false;

  mutable Mutex mutex_;
  CondVar wake_;
  // It has no keys until a fetch has succeeded.
  std::shared_ptr<const Discovered> discovered_ ABSL_GUARDED_BY(mutex_) =
      std::make_shared<Discovered>();
  absl::Status last_failure_ ABSL_GUARDED_BY(mutex_);
  bool asked_ ABSL_GUARDED_BY(mutex_) = false;
  uint64_t begun_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t ended_ ABSL_GUARDED_BY(mutex_) = 0;

  std::thread thread_;
};

}  // namespace tapledger
