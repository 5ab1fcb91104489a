#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "storage/journal/postgres_hosts.h"

namespace tapledger::storage {

// A connection that follows the primary, for one thread at a time. It connects when it is first
// used, again after a failure, and whenever another server has become the primary.
class Postgres {
 public:
  using Parameter = PostgresSession::Parameter;
  using Rows = PostgresSession::Rows;

  explicit Postgres(std::shared_ptr<PostgresHosts> hosts) : hosts_(std::move(hosts)) {}

  // Runs one statement. If it fails, or takes longer than `limit`, it may still take effect.
  absl::StatusOr<Rows> Run(const std::string& sql, const std::vector<Parameter>& parameters = {},
                           std::chrono::milliseconds limit = std::chrono::seconds(3));

  // The same for a statement that may be repeated, on a connection that may have died while idle.
  absl::StatusOr<Rows> RunAfterIdling(const std::string& sql,
                                      const std::vector<Parameter>& parameters,
                                      std::chrono::milliseconds limit);

 private:
  const std::shared_ptr<PostgresHosts> hosts_;
  PostgresHosts::Connection connection_;
};

}  // namespace tapledger::storage
