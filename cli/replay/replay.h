#pragma once

#include "cli/framework/command.h"

namespace tapledger {

// Runs `tapledger replay`.
absl::Status Replay(const Arguments& arguments);

}  // namespace tapledger
