#pragma once

#include <memory>

#include "server/calls/hub.h"
#include "server/http/exchange.h"

namespace tapledger {

// Serves a POST to `method` by the Connect protocol, as a unary call or a server stream.
void ServeConnectCall(Hub& hub, const Method& method, const std::shared_ptr<Exchange>& exchange);

}  // namespace tapledger
