#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "server/api/access.h"
#include "server/rpc/settings.h"

namespace tapledger {

// Holds each client to its limits. For any thread.
class Throttle {
 public:
  explicit Throttle(const Limits& limits) : limits_(limits) {}

  // Counts so many taps or requests against the caller's rate.
  absl::Status Spend(const Caller& caller, size_t units);

  // Each one that succeeds is followed by one CloseStream.
  absl::Status OpenStream(const Caller& caller);
  void CloseStream(const Caller& caller);
  size_t streams() const;

 private:
  struct Client {
    // When it will have paid off all that it has spent.
    std::chrono::steady_clock::time_point even_at;
    size_t streams = 0;
  };

  Client& ClientOf(const Caller& caller);

  const Limits limits_;
  mutable std::mutex mutex_;
  // As many as there are certificates.
  absl::flat_hash_map<std::string, Client> clients_;
  size_t streams_ = 0;
};

}  // namespace tapledger
