#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "common/status.h"

struct mg_context;

namespace tapledger {

// A small HTTP server for Prometheus and for probes.
class Monitor {
 public:
  // What a path answers: its text with 200, or the error's message with 503.
  using Pages = std::map<std::string, std::function<absl::StatusOr<std::string>()>>;

  static absl::StatusOr<std::unique_ptr<Monitor>> Start(const std::string& address, Pages pages);
  ~Monitor();

  int port() const;

 private:
  Monitor() = default;

  Pages pages_;
  mg_context* context_ = nullptr;
};

}  // namespace tapledger
