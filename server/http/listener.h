#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "common/status.h"
#include "server/http/exchange.h"
#include "server/http/tls_context.h"

namespace tapledger {

// Accepts HTTP connections. One thread moves the bytes of them all and waits for none, so a slow or
// idle client costs some memory and holds up nobody. At the limit on connections, a new one takes
// the place of the one that has kept the server waiting longest.
class HttpListener {
 public:
  // It is called on one of a few workers, and must not wait there.
  using Handler = std::function<void(const std::shared_ptr<Exchange>&)>;

  // `address` is HOST:PORT. `tls` is null for plain HTTP, and otherwise must outlive the listener.
  static absl::StatusOr<std::unique_ptr<HttpListener>> Start(const std::string& address,
                                                             const TlsContext* tls,
                                                             Handler handler);
  virtual ~HttpListener() = default;

  // Takes no more requests, gives clients `grace` to read their answers, and waits until every
  // exchange has been let go of.
  virtual void Stop(std::chrono::milliseconds grace) = 0;

  virtual uint16_t port() const = 0;
  virtual size_t connections() const = 0;
};

}  // namespace tapledger
