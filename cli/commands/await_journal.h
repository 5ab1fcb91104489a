#pragma once

#include <csignal>
#include <memory>

#include "server/rpc/server.h"

namespace tapledger {

// Starts the server, and waits for as long as an outage of its shared journal prevents that.
// Returns null if one of `signals`, which must be blocked, comes first.
absl::StatusOr<std::unique_ptr<Server>> StartAwaitingJournal(const ServerSettings& settings,
                                                             const sigset_t& signals);

}  // namespace tapledger
