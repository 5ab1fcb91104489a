#pragma once

#include <chrono>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "common/mutex.h"
#include "server/api/access.h"
#include "server/calls/settings.h"

namespace tapledger {

// Enforces the rate limit and the stream limit of each client. Any thread may use it.
class Throttle {
 public:
  explicit Throttle(const Limits& limits) : limits_(limits) {}

  // Counts so many taps or requests against the caller's rate.
  absl::Status Spend(const Caller& caller, size_t units);

  // Each OpenStream that succeeds must be followed by one CloseStream.
  absl::Status OpenStream(const Caller& caller);
  void CloseStream(const Caller& caller);
  size_t streams() const;

  // Drops the clients that have no stream and are within their rate.
  void ForgetIdleClients();

 private:
  struct Client {
    // The time at which all that the client has sent so far would be within its rate.
    std::chrono::steady_clock::time_point even_at;
    size_t streams = 0;
  };

  Client& ClientOf(const Caller& caller) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const Limits limits_;
  mutable Mutex mutex_;
  // There is one entry for each identity that has called lately, or has a stream open.
  absl::flat_hash_map<std::string, Client> clients_ ABSL_GUARDED_BY(mutex_);
  size_t streams_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace tapledger
