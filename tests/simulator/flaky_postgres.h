#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/mutex.h"
#include "storage/journal/postgres.h"

namespace tapledger {

// A real PostgreSQL, and a hand on the wire to it. The servers' own statements run unchanged, so
// the fencing that is tested is the product's. It works in a schema of its own, `simulated`.
//
// The linker sends the product's calls of libpq's PQsendQueryParams here, so only one may exist at
// a time. For any thread.
class FlakyPostgres {
 public:
  struct Statement {
    std::string sql;
    std::vector<storage::Postgres::Parameter> parameters;
  };
  enum class Kind : uint8_t { kAppend, kTakeLead };
  // Runs on the sender's thread, which waits for it. If it returns false, the statement is not sent
  // and the connection fails.
  using Trap = std::function<bool(const Statement&)>;

  // `settings` are libpq's, as "host=127.0.0.1 port=5432".
  static absl::StatusOr<std::unique_ptr<FlakyPostgres>> Connect(const std::string& settings);
  ~FlakyPostgres();

  // For the servers.
  const std::string& url() const { return url_; }

  // Drops the journal and the traps. No server may be running.
  void Reset();
  // Sets a trap for the next statement of that kind, in place of any that is still set.
  void SetTrap(Kind kind, Trap trap);

  // Runs it past the traps.
  storage::Postgres::Rows Run(const Statement& statement);
  // Does what the passing of time would do while the leader is paused.
  void EndLease();
  uint64_t JournalEnd();

  // Whether the statement is to be sent.
  bool Pass(const Statement& statement);

 private:
  FlakyPostgres(std::string url, std::shared_ptr<storage::PostgresHosts> hosts);

  const std::string url_;
  Mutex connection_mutex_;
  storage::Postgres connection_ ABSL_GUARDED_BY(connection_mutex_);
  Mutex mutex_;
  Trap append_trap_ ABSL_GUARDED_BY(mutex_);
  Trap lead_trap_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger
