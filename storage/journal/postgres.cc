#include "storage/journal/postgres.h"

namespace tapledger::storage {

absl::StatusOr<Postgres::Rows> Postgres::Run(const std::string& sql,
                                             const std::vector<Parameter>& parameters,
                                             std::chrono::milliseconds limit) {
  if (!connection_.session) {
    TL_ASSIGN_OR_RETURN(connection_, hosts_->Connect());
  }
  const auto go_on = [&](std::chrono::milliseconds waited) {
    if (connection_.generation != hosts_->generation())
      return Outage("PostgreSQL: the primary has changed");
    if (waited > PostgresHosts::kSuspectAfter) hosts_->Suspect();
    return waited < limit ? absl::OkStatus() : Outage("PostgreSQL: no answer in time");
  };
  // This fails rather than connect again, as the statement may be part of a transaction.
  absl::StatusOr<Rows> rows = go_on({}).ok() ? connection_.session->Run(sql, parameters, go_on)
                                             : Outage("PostgreSQL: the primary has changed");
  if (!rows.ok()) connection_.session.reset();
  return rows;
}

absl::StatusOr<Postgres::Rows> Postgres::RunAfterIdling(const std::string& sql,
                                                        const std::vector<Parameter>& parameters,
                                                        std::chrono::milliseconds limit) {
  if (connection_.session) {
    absl::StatusOr<Rows> rows = Run(sql, parameters, limit);
    if (rows.ok()) return rows;
  }
  return Run(sql, parameters, limit);
}

}  // namespace tapledger::storage
