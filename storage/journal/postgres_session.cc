#include "storage/journal/postgres_session.h"

#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/errors.h"

namespace tapledger::storage {
namespace {

constexpr const char* kOutageReason = "journal_unavailable";

// This goes before every statement, in the same transaction and the same packet.
// - Behind a pooler, a connection can come to lead to a replica without breaking.
// - A statement that we abandon goes on waiting for its lock. Without a timeout, such statements
//   would use up the server's connections.
// - We must get the warning that says that a commit was not replicated.
constexpr const char* kPrelude =
    "SELECT current_setting('transaction_read_only'), set_config('lock_timeout', '2500', true), "
    "set_config('client_min_messages', 'warning', true)";

std::string InOneLine(const char* message) {
  std::string line = StrCat("PostgreSQL: ", message);
  std::replace(line.begin(), line.end(), '\n', ' ');
  absl::RemoveExtraAsciiWhitespace(&line);
  return line;
}

// libpq gives no error code for a connection, so this goes by the English text. In another language
// every failure counts as an outage.
bool IsRefusal(const std::string& message) {
  constexpr std::array<const char*, 7> kSigns = {
      "authentication failed", "no password supplied", "does not exist", "pg_hba.conf",
      "no such database",      "PostgreSQL: invalid ", "could not match"};
  return std::any_of(kSigns.begin(), kSigns.end(),
                     [&](const char* sign) { return absl::StrContains(message, sign); });
}

}  // namespace

absl::Status Outage(string_view message) {
  return Failure(absl::StatusCode::kUnavailable, kOutageReason, message);
}

bool IsOutage(const absl::Status& status) { return ReasonOf(status) == kOutageReason; }

int PostgresSession::Rows::size() const { return PQntuples(result_.get()); }

string_view PostgresSession::Rows::Bytes(int row, int column) const {
  return {PQgetvalue(result_.get(), row, column),
          static_cast<size_t>(PQgetlength(result_.get(), row, column))};
}

uint64_t PostgresSession::Rows::Number(int row, int column) const {
  uint64_t number = 0;
  for (const char byte : Bytes(row, column))
    number = number << 8 | static_cast<unsigned char>(byte);
  return number;
}

PostgresSession::~PostgresSession() { PQfinish(connection_); }

absl::Status PostgresSession::Broken() const {
  return Outage(InOneLine(PQerrorMessage(connection_)));
}

absl::StatusOr<std::unique_ptr<PostgresSession>> PostgresSession::Connect(
    const Settings& settings) {
  std::vector<const char*> keys;
  std::vector<const char*> values;
  for (const auto& [key, value] : settings) {
    keys.push_back(key.c_str());
    values.push_back(value.c_str());
  }
  keys.push_back(nullptr);
  values.push_back(nullptr);
  std::unique_ptr<PostgresSession> session(
      new PostgresSession(PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/0)));
  PGconn* connection = session->connection_;
  if (PQstatus(connection) != CONNECTION_OK || PQsetnonblocking(connection, 1) != 0 ||
      PQenterPipelineMode(connection) == 0) {
    const std::string message = InOneLine(PQerrorMessage(connection));
    return IsRefusal(message) ? absl::UnavailableError(message) : Outage(message);
  }
  // A commit whose wait for the replica is cancelled still succeeds. The only sign is a warning
  // from PostgreSQL's syncrep.c.
  PQsetNoticeReceiver(
      connection,
      [](void* unreplicated, const PGresult* notice) {
        const char* file = PQresultErrorField(notice, PG_DIAG_SOURCE_FILE);
        if (file != nullptr && absl::EndsWith(file, "syncrep.c"))
          *static_cast<bool*>(unreplicated) = true;
      },
      &session->unreplicated_);
  return session;
}

absl::StatusOr<std::unique_ptr<PostgresSession>> PostgresSession::Open(Settings settings) {
  const auto go_on = [](std::chrono::milliseconds waited) {
    return waited < std::chrono::seconds(2) ? absl::OkStatus()
                                            : Outage("PostgreSQL: no answer in time");
  };
  // For "read-write", libpq believes what it is told when it connects, and PgBouncer repeats what
  // its server said long ago. So we ask for ourselves, and use "read-write" only to get past a
  // replica where one name has several addresses.
  absl::Status failure;
  for (const char* wanted : {"any", "read-write"}) {
    settings["target_session_attrs"] = wanted;
    absl::StatusOr<std::unique_ptr<PostgresSession>> session = Connect(settings);
    if (!session.ok()) return failure.ok() ? session.status() : failure;
    const absl::StatusOr<Rows> rows =
        (*session)->Run("SELECT pg_postmaster_start_time()", {}, go_on);
    if (rows.ok()) {
      (*session)->identity_ = std::string(rows->Bytes(0, 0));
      return session;
    }
    failure = rows.status();
    if (!(*session)->read_only_) break;
  }
  return failure;
}

bool PostgresSession::Send(const std::string& sql, const std::vector<Parameter>& parameters) {
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
  for (const Parameter& parameter : parameters) {
    values.push_back(parameter.bytes.c_str());
    lengths.push_back(static_cast<int>(parameter.bytes.size()));
    formats.push_back(parameter.binary ? 1 : 0);
  }
  return PQsendQueryParams(connection_, sql.c_str(), static_cast<int>(values.size()), nullptr,
                           values.data(), lengths.data(), formats.data(), /*resultFormat=*/1) != 0;
}

// Adds the result of the prelude, or then of the statement, to `results`.
absl::Status PostgresSession::Take(PGresult* result, std::vector<Rows>& results) {
  results.emplace_back().result_.reset(result, PQclear);
  const ExecStatusType status = PQresultStatus(result);
  if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
    const char* text = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    const std::string message = InOneLine(text != nullptr ? text : PQresultErrorMessage(result));
    // These classes are a missing privilege, table or schema, and a failed login.
    const char* code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const string_view kind = code != nullptr ? string_view(code).substr(0, 2) : "";
    return kind == "42" || kind == "3F" || kind == "28" ? absl::UnavailableError(message)
                                                        : Outage(message);
  }
  read_only_ = results.front().Bytes(0, 0) != "off";
  if (!read_only_) return absl::OkStatus();
  return Outage(
      StrCat("PostgreSQL: ", PQhost(connection_), " port ", PQport(connection_), " is read-only"));
}

absl::StatusOr<PostgresSession::Rows> PostgresSession::Run(
    const std::string& sql, const std::vector<Parameter>& parameters,
    absl::FunctionRef<absl::Status(std::chrono::milliseconds)> go_on) {
  if (!Send(kPrelude, {}) || !Send(sql, parameters) || PQpipelineSync(connection_) == 0)
    return Broken();
  const auto start = std::chrono::steady_clock::now();
  std::vector<Rows> results;
  while (true) {
    const int unsent = PQflush(connection_);
    if (unsent < 0 || PQconsumeInput(connection_) == 0) return Broken();
    while (unsent == 0 && PQisBusy(connection_) == 0) {
      PGresult* result = PQgetResult(connection_);
      if (result == nullptr) {
        // That ends one statement's results.
        if (PQstatus(connection_) != CONNECTION_OK) return Broken();
      } else if (PQresultStatus(result) != PGRES_PIPELINE_SYNC) {
        TL_RETURN_IF_ERROR(Take(result, results));
      } else {
        // The transaction has committed only now, not when the statement's result came.
        PQclear(result);
        if (unreplicated_) return Outage("PostgreSQL: the commit may not have reached the replica");
        if (results.size() != 2) return Outage("PostgreSQL: an answer is missing");
        return results.back();
      }
    }
    TL_RETURN_IF_ERROR(go_on(std::chrono::duration_cast<std::chrono::milliseconds>(
        std::chrono::steady_clock::now() - start)));
    pollfd socket{PQsocket(connection_), static_cast<int16_t>(POLLIN | (unsent > 0 ? POLLOUT : 0)),
                  0};
    constexpr int kPollMillis = 50;
    poll(&socket, 1, kPollMillis);
  }
}

}  // namespace tapledger::storage
