#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "common/status.h"
#include "server/calls/hub.h"
#include "server/calls/settings.h"

namespace tapledger {

// What `serve --http` serves: the API by the Connect protocol, and the console. The methods come
// from the descriptors, so a new one needs no code here.
class HttpServer {
 public:
  // Whether the settings are safe and can be used. It needs no store.
  static absl::Status Check(const ServerSettings& settings);
  // `hub` must outlive the server, and must be ticked until Stop has returned.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Hub& hub,
                                                           const ServerSettings& settings);
  ~HttpServer();

  // Answers the calls that it has taken, and gives clients `grace` to read the answers.
  void Stop(std::chrono::milliseconds grace);
  // Reads the TLS files again.
  void Refresh();

  // HOST:PORT, with the port that was chosen if 0 was asked for.
  const std::string& address() const;
  size_t connections() const;

 private:
  struct Parts;
  explicit HttpServer(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace tapledger
