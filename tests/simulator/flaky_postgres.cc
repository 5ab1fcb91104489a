#include "tests/simulator/flaky_postgres.h"

#include <libpq-fe.h>

#include <atomic>
#include <utility>

#include "absl/strings/match.h"
#include "common/check.h"
#include "storage/journal/postgres_tables.h"

namespace tapledger {
namespace {

std::atomic<FlakyPostgres*> flaky_instance = nullptr;
// Whether this thread is running a statement of the simulator's own.
thread_local bool past_the_traps = false;

}  // namespace

absl::StatusOr<std::unique_ptr<FlakyPostgres>> FlakyPostgres::Connect(const std::string& settings) {
  std::string url = settings + " options=-csearch_path=simulated";
  TL_ASSIGN_OR_RETURN(auto hosts, storage::PostgresHosts::Make(url));
  TL_RETURN_IF_ERROR(storage::Postgres(hosts).Run("SELECT 1").status());
  return std::unique_ptr<FlakyPostgres>(new FlakyPostgres(std::move(url), std::move(hosts)));
}

FlakyPostgres::FlakyPostgres(std::string url, std::shared_ptr<storage::PostgresHosts> hosts)
    : url_(std::move(url)), connection_(std::move(hosts)) {
  TL_CHECK(flaky_instance.exchange(this) == nullptr);
}

FlakyPostgres::~FlakyPostgres() { flaky_instance = nullptr; }

void FlakyPostgres::Reset() {
  SetTrap(Kind::kAppend, nullptr);
  SetTrap(Kind::kTakeLead, nullptr);
  Run({"DROP SCHEMA IF EXISTS simulated CASCADE"});
  Run({"CREATE SCHEMA simulated"});
}

void FlakyPostgres::SetTrap(Kind kind, Trap trap) {
  const MutexLock lock(mutex_);
  (kind == Kind::kAppend ? append_trap_ : lead_trap_) = std::move(trap);
}

storage::Postgres::Rows FlakyPostgres::Run(const Statement& statement) {
  const MutexLock lock(connection_mutex_);
  past_the_traps = true;
  absl::StatusOr<storage::Postgres::Rows> rows =
      connection_.Run(statement.sql, statement.parameters, std::chrono::hours(1));
  past_the_traps = false;
  return std::move(rows).value();
}

void FlakyPostgres::EndLease() {
  Run(
      {"UPDATE tapledger_state SET lease_until = '-infinity' "
       "RETURNING setval('tapledger_lease', 0)"});
}

uint64_t FlakyPostgres::JournalEnd() {
  return Run({StrCat("SELECT ", storage::kJournalEnd, " FROM tapledger_state")}).Number(0, 0);
}

bool FlakyPostgres::Pass(const Statement& statement) {
  Trap trap;
  {
    const MutexLock lock(mutex_);
    if (absl::StrContains(statement.sql, "INSERT INTO tapledger_journal")) trap.swap(append_trap_);
    if (absl::StrContains(statement.sql, "SET epoch = epoch + 1")) trap.swap(lead_trap_);
  }
  return !trap || trap(statement);
}

}  // namespace tapledger

// These two names are those of the linker's option --wrap.
extern "C" decltype(PQsendQueryParams) __real_PQsendQueryParams;

extern "C" int __wrap_PQsendQueryParams(PGconn* connection, const char* sql, int count,
                                        const Oid* types, const char* const* values,
                                        const int* lengths, const int* formats, int result_format) {
  tapledger::FlakyPostgres* postgres = tapledger::flaky_instance;
  if (postgres != nullptr && !tapledger::past_the_traps) {
    tapledger::FlakyPostgres::Statement statement{sql};
    for (int i = 0; i < count; ++i)
      statement.parameters.push_back({std::string(values[i], lengths[i]), formats[i] != 0});
    if (!postgres->Pass(statement)) return 0;
  }
  return __real_PQsendQueryParams(connection, sql, count, types, values, lengths, formats,
                                  result_format);
}
