#pragma once

#include <vector>

#include "cli/command.h"
#include "client/client.h"

namespace tapledger {

inline constexpr const char* kDefaultAddress = "127.0.0.1:7464";

// `flags`, and those that say how to reach a server.
std::vector<Flag> WithServerFlags(std::vector<Flag> flags);

// A server that has answered.
struct Session {
  Client client;
  // In its time zone.
  Calendar calendar;
  bool manual_clock = false;

  static absl::StatusOr<Session> Open(const Arguments& arguments);
  static absl::StatusOr<Session> Open(const ClientOptions& options);
};

// A command that needs a server.
Command Remote(Command command, std::function<absl::Status(const Session&, const Arguments&)> run);

}  // namespace tapledger
