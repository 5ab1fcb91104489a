#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/status.h"

struct pg_conn;
struct pg_result;

namespace tapledger::storage {

// A failure that passes by itself, as when PostgreSQL is down or has no replica. Any other, such as
// a wrong password, needs a person.
absl::Status Outage(string_view message);
bool IsOutage(const absl::Status& status);

// One connection to a PostgreSQL server that takes writes, for one thread at a time. It keeps no
// state in the server's session, so a pooler may stand in between. After a failure it is of no use.
class PostgresSession {
 public:
  // libpq's keywords, with their values.
  using Settings = std::map<std::string, std::string>;

  // A parameter of a statement. It is sent as text unless `binary` is set.
  struct Parameter {
    std::string bytes;
    bool binary = false;
  };

  // Every value is in PostgreSQL's binary form.
  class Rows {
   public:
    int size() const;
    string_view Bytes(int row, int column) const;
    // The column must be a bigint.
    uint64_t Number(int row, int column) const;

   private:
    friend class PostgresSession;
    std::shared_ptr<pg_result> result_;
  };

  static absl::StatusOr<std::unique_ptr<PostgresSession>> Open(Settings settings);
  PostgresSession(const PostgresSession&) = delete;
  PostgresSession& operator=(const PostgresSession&) = delete;
  ~PostgresSession();

  // Runs one statement. While it waits, it often calls `go_on` with the time so far, and gives up
  // when that fails. If a statement that writes succeeds, the synchronous replica has it.
  absl::StatusOr<Rows> Run(const std::string& sql, const std::vector<Parameter>& parameters,
                           absl::FunctionRef<absl::Status(std::chrono::milliseconds)> go_on);

  // Tells the server from any other, whatever address leads to it.
  const std::string& identity() const { return identity_; }

 private:
  explicit PostgresSession(pg_conn* connection) : connection_(connection) {}
  static absl::StatusOr<std::unique_ptr<PostgresSession>> Connect(const Settings& settings);
  bool Send(const std::string& sql, const std::vector<Parameter>& parameters);
  absl::Status Take(pg_result* result, std::vector<Rows>& results);
  absl::Status Broken() const;

  pg_conn* const connection_;
  std::string identity_;
  bool read_only_ = false;
  bool unreplicated_ = false;
};

}  // namespace tapledger::storage
