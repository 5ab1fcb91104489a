#include "storage/journal/postgres_tables.h"

#include <lz4.h>

#include "codec/codec.h"
#include "codec/digest.h"
#include "storage/format.h"

namespace tapledger::storage {
namespace {

uint64_t RowChecksum(Position position, size_t size, string_view body, int format) {
  return Checksum(body, position + size) + (format - 1);
}

}  // namespace

absl::Status PrepareTables(Postgres& postgres) {
  // The lock lets several servers start at once.
  TL_RETURN_IF_ERROR(postgres
                         .Run(StrCat(R"(DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('tapledger'));
    IF to_regclass('tapledger_state') IS NULL THEN
      CREATE TABLE tapledger_journal (
        position bigint PRIMARY KEY,
        epoch bigint NOT NULL,
        written timestamptz NOT NULL DEFAULT now(),
        record bytea NOT NULL);
      ALTER TABLE tapledger_journal ALTER record SET STORAGE EXTERNAL,
                                    ALTER record SET STATISTICS 0;
      CREATE TABLE tapledger_state (
        format bigint NOT NULL,
        first bigint NOT NULL DEFAULT 1,
        last bigint NOT NULL DEFAULT 0,
        backed_up bigint NOT NULL DEFAULT 0,
        epoch bigint NOT NULL DEFAULT 0,
        leader text NOT NULL DEFAULT '',
        lease_until timestamptz NOT NULL DEFAULT '-infinity') WITH (fillfactor = 10);
      INSERT INTO tapledger_state (format) VALUES ()",
                                     kFormatVersion, R"();
    END IF;
    IF to_regclass('tapledger_lease') IS NULL THEN
      CREATE SEQUENCE tapledger_lease MINVALUE 0;
      CREATE SEQUENCE tapledger_confirmed MINVALUE 0;
    END IF;
    -- Unlogged, so that a report waits for no replica. Reports fill it again after a failover.
    IF to_regclass('tapledger_standbys') IS NULL THEN
      CREATE UNLOGGED TABLE tapledger_standbys (
        address text PRIMARY KEY,
        position bigint NOT NULL,
        lag bigint NOT NULL,
        reported timestamptz NOT NULL);
    END IF; END $$)"))
                         .status());
  TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                      postgres.Run("SELECT format FROM tapledger_state"));
  if (rows.size() != 1) return Damaged("table tapledger_state must have exactly one row");
  return KnownFormat(rows.Number(0, 0), "the journal in PostgreSQL").status();
}

absl::Status InstallFormatFence(Postgres& postgres) {
  // Unlike a constraint, a trigger can be added while pg_dump is reading the table.
  constexpr const char* kInstall = R"(DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('tapledger'));
    IF NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = 'tapledger_state'::regclass
                                            AND tgname = 'tapledger_format_fence') THEN
      CREATE OR REPLACE FUNCTION tapledger_format_fence() RETURNS trigger AS $body$ BEGIN
        IF OLD.format > coalesce(
            nullif(current_setting('tapledger.max_format', true), '')::bigint, 1) THEN
          RAISE 'the journal has format %, which this release does not know: upgrade this server',
                OLD.format;
        END IF;
        RETURN NEW;
      END $body$ LANGUAGE plpgsql;
      CREATE TRIGGER tapledger_format_fence BEFORE UPDATE OF epoch ON tapledger_state
        FOR EACH ROW EXECUTE FUNCTION tapledger_format_fence();
    END IF; END $$)";
  return postgres.Run(kInstall).status();
}

absl::StatusOr<std::vector<std::string>> RiskySettings(Postgres& postgres, bool replicated_disks) {
  constexpr const char* kRisks = R"(
    SELECT format('%s is %L: %s', name, current_setting(name), risk) FROM (VALUES
      ('fsync', 'off', false, 'a power cut can lose commits'),
      ('full_page_writes', 'off', false, 'a power cut can damage the journal'),
      ('synchronous_commit', 'off', false, 'a crash can lose commits'),
      ('synchronous_commit', 'local', true, 'promoting a replica can lose commits'),
      ('synchronous_commit', 'remote_write', true, 'a power cut at both servers can lose commits'),
      ('synchronous_standby_names', '', true, 'losing this server can lose commits')
    ) AS risky (name, setting, of_replicas, risk)
    WHERE current_setting(name) = setting AND NOT (of_replicas AND $1))";
  TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                      postgres.Run(kRisks, {{replicated_disks ? "true" : "false"}}));
  std::vector<std::string> warnings;
  warnings.reserve(rows.size());
  for (int i = 0; i < rows.size(); ++i) warnings.emplace_back(rows.Bytes(i, 0));
  return warnings;
}

absl::Status CopyJournal(Journal& source, int format, const std::string& url) {
  constexpr std::chrono::minutes kPatience(5);
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<PostgresHosts> hosts, PostgresHosts::Make(url));
  Postgres postgres(hosts);
  TL_RETURN_IF_ERROR(PrepareTables(postgres));
  TL_RETURN_IF_ERROR(postgres.Run("BEGIN").status());
  TL_ASSIGN_OR_RETURN(const Postgres::Rows state,
                      postgres.Run("SELECT last, epoch FROM tapledger_state FOR UPDATE"));
  // A copy that no server has led since is what an interrupted move leaves.
  if (state.Number(0, 1) != 0 || (state.Number(0, 0) != 0 && state.Number(0, 0) != source.last())) {
    return absl::FailedPreconditionError("that database holds a journal already");
  }
  TL_RETURN_IF_ERROR(postgres.Run("DELETE FROM tapledger_journal", {}, kPatience).status());
  TL_RETURN_IF_ERROR(ForEachRecord(source, source.first(), [&](Position at, string_view record) {
    return postgres
        .Run("INSERT INTO tapledger_journal (position, epoch, record) VALUES ($1, 0, $2)",
             {{StrCat(at)}, {PackRecord(at, record, format), true}}, kPatience)
        .status();
  }));
  TL_RETURN_IF_ERROR(postgres
                         .Run("UPDATE tapledger_state SET first = $1, last = $2, format = $3",
                              {{StrCat(source.first())}, {StrCat(source.last())}, {StrCat(format)}})
                         .status());
  return postgres.Run("COMMIT", {}, kPatience).status();
}

std::string PackRecord(Position position, string_view record, int format) {
  const int size = static_cast<int>(record.size());
  const int room = LZ4_compressBound(size);
  std::string body(room, '\0');
  body.resize(LZ4_compress_default(record.data(), body.data(), size, room));
  return Encode(RowChecksum(position, record.size(), body, format), record.size(), body);
}

absl::Status UnpackRecord(Position position, string_view packed, std::string& record) {
  uint64_t checksum = 0;
  size_t size = 0;
  string_view body;
  // The difference is the record's format, less one.
  if (Decode(packed, checksum, size, body) &&
      checksum - RowChecksum(position, size, body, 1) < kFormatVersion) {
    record.resize(size);
    const int wanted = static_cast<int>(size);
    if (LZ4_decompress_safe(body.data(), record.data(), static_cast<int>(body.size()), wanted) ==
        wanted) {
      return absl::OkStatus();
    }
  }
  return Damaged("record ", position, " in table tapledger_journal is damaged");
}

}  // namespace tapledger::storage
