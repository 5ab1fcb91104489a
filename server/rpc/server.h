#pragma once

#include <memory>
#include <string>

#include "server/calls/settings.h"

namespace tapledger {

// The whole server: the store, the engine, the gRPC services with health checks and reflection,
// and the HTTP transport.
class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(ServerSettings settings);
  // Stops as Stop does, but leaves the last checkpoint to the next start.
  ~Server();

  // Answers the requests that it has accepted, ends the streams, and checkpoints.
  absl::Status Stop();

  // The addresses that it listens on. If port 0 was asked for, they have the port that was chosen.
  const std::string& address() const;
  // These two are empty if the server does not listen for that.
  std::string monitor_address() const;
  std::string http_address() const;
  Backend& backend();

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);
  void StopServing();

  std::unique_ptr<Parts> parts_;
};

}  // namespace tapledger
