#include "server/calls/throttle.h"

#include "common/errors.h"

namespace tapledger {

Throttle::Client& Throttle::ClientOf(const Caller& caller) {
  return clients_[StrCat(caller.roles, "/", caller.operator_id, "/", caller.name)];
}

absl::Status Throttle::Spend(const Caller& caller, size_t units) {
  constexpr std::chrono::seconds kBurst(5);
  if (caller.Holds(v1::ROLE_ADMIN)) return absl::OkStatus();
  const uint32_t rate = caller.IsRider() ? limits_.rate_per_rider : limits_.rate_per_client;
  const auto now = std::chrono::steady_clock::now();
  const MutexLock lock(mutex_);
  Client& client = ClientOf(caller);
  if (client.even_at - now >= kBurst) {
    return Failure(
        absl::StatusCode::kResourceExhausted, "rate_limited",
        StrCat("this client is over its ", rate,
               " taps and requests a second, and this was not taken: try again shortly"));
  }
  client.even_at =
      std::max(client.even_at, now) + std::chrono::nanoseconds(units * 1'000'000'000 / rate);
  return absl::OkStatus();
}

absl::Status Throttle::OpenStream(const Caller& caller) {
  const MutexLock lock(mutex_);
  Client& client = ClientOf(caller);
  const bool own = !caller.Holds(v1::ROLE_ADMIN) && client.streams >= limits_.streams_per_client;
  if (own || streams_ >= limits_.streams) {
    return Failure(absl::StatusCode::kResourceExhausted, "too_many_streams",
                   own ? StrCat("this client has its ", limits_.streams_per_client, " streams open")
                       : StrCat("the server has its ", limits_.streams, " streams open"));
  }
  ++client.streams;
  ++streams_;
  return absl::OkStatus();
}

void Throttle::CloseStream(const Caller& caller) {
  const MutexLock lock(mutex_);
  --ClientOf(caller).streams;
  --streams_;
}

void Throttle::ForgetIdleClients() {
  const auto now = std::chrono::steady_clock::now();
  const MutexLock lock(mutex_);
  absl::erase_if(clients_, [&](const auto& client) {
    return client.second.streams == 0 && client.second.even_at <= now;
  });
}

size_t Throttle::streams() const {
  const MutexLock lock(mutex_);
  return streams_;
}

}  // namespace tapledger
