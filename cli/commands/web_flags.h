// The flags about HTTP and signing in, which `serve` and `demo` share.

#pragma once

#include <vector>

#include "cli/framework/command.h"
#include "server/calls/settings.h"

namespace tapledger {

// Adds them all but --http, whose default differs.
void AddWebFlags(std::vector<Flag>& flags);

HttpSettings ReadHttpSettings(const Arguments& arguments);
OpenIdSettings ReadOpenIdSettings(const Arguments& arguments);

}  // namespace tapledger
