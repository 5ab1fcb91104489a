#include "storage/journal/postgres_trimmer.h"

#include <algorithm>
#include <utility>

#include "common/log.h"
#include "common/worker_pool.h"

namespace tapledger::storage {
namespace {

constexpr std::chrono::seconds kTrimStatement(30);
constexpr std::chrono::seconds kMeasureEvery(10);
constexpr Position kRowsPerDelete = 200;
constexpr int kMaxRewrittenMib = 64;

// Deletes some rows before the journal's start, from position `from` on, and moves that past them.
// Returns whether there may be more.
absl::StatusOr<bool> DeleteSome(Postgres& postgres, Position& from) {
  TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                      postgres.Run(R"(
    WITH gone AS (
      DELETE FROM tapledger_journal WHERE position = ANY (ARRAY(
        SELECT position FROM tapledger_journal
        WHERE position >= $1 AND position < (SELECT first FROM tapledger_state)
        ORDER BY position LIMIT $2))
      RETURNING position)
    SELECT count(*), coalesce(max(position), 0) FROM gone)",
                                   {{StrCat(from)}, {StrCat(kRowsPerDelete)}}, kTrimStatement));
  from = rows.Number(0, 1) + 1;
  return rows.Number(0, 0) > 0;
}

}  // namespace

PostgresTrimmer::PostgresTrimmer(std::shared_ptr<PostgresHosts> hosts)
    : hosts_(std::move(hosts)), deleter_(NamedThread("trim", [this] { DeleteLoop(); })) {}

PostgresTrimmer::~PostgresTrimmer() {
  {
    const MutexLock lock(mutex_);
    closing_ = true;
  }
  wake_.NotifyAll();
  deleter_.join();
}

absl::StatusOr<Position> PostgresTrimmer::Trim(Position position, const JournalWindow& window) {
  Postgres postgres(hosts_);
  // Only the short statement after this one locks the row of tapledger_state, which appends need.
  TL_ASSIGN_OR_RETURN(
      const Postgres::Rows rows,
      postgres.Run(R"(
    SELECT first, coalesce(
      (SELECT min(position) FROM tapledger_journal
       WHERE position BETWEEN first AND least($1, backed_up)
         AND written > now() - $2 * interval '1 hour'),
      least($1, backed_up) + 1) FROM tapledger_state)",
                   {{StrCat(position)}, {StrCat(window.age.count())}}, kTrimStatement));
  if (rows.size() != 1) return Damaged("table tapledger_state must have exactly one row");
  const Position first = std::max(rows.Number(0, 0), rows.Number(0, 1));
  if (first > rows.Number(0, 0)) {
    // `last` must say where the journal ends when no row is left.
    TL_RETURN_IF_ERROR(postgres
                           .Run("UPDATE tapledger_state SET first = $1, "
                                "last = greatest(last, $1::bigint - 1) WHERE first < $1",
                                {{StrCat(first)}})
                           .status());
  }
  Position from = 0;
  TL_ASSIGN_OR_RETURN(const bool more, DeleteSome(postgres, from));
  if (more && from < first) {
    const MutexLock lock(mutex_);
    rows_left_ = true;
    wake_.NotifyAll();
  }
  return first;
}

void PostgresTrimmer::DeleteLoop() {
  MutexLock lock(mutex_);
  while (true) {
    const auto deadline =
        CondVar::Clock::now() + (bytes_ == 0 ? kMeasureEvery / 10 : kMeasureEvery);
    while (!closing_ && !rows_left_ && wake_.WaitUntil(mutex_, deadline)) {
    }
    if (closing_) return;
    Postgres postgres(hosts_);
    absl::StatusOr<bool> more = std::exchange(rows_left_, false);
    lock.Unlock();
    const absl::StatusOr<Postgres::Rows> size =
        postgres.Run("SELECT pg_total_relation_size('tapledger_journal')");
    if (size.ok()) bytes_ = size->Number(0, 0);
    lock.Lock();
    for (Position from = 0; !closing_ && more.value_or(false);) {
      lock.Unlock();
      more = DeleteSome(postgres, from);
      lock.Lock();
    }
    // The next Trim starts it again.
    if (!more.ok())
      Log(Level::kWarning, "cannot trim the journal", {{"error", Message(more.status())}});
  }
}

absl::Status PostgresTrimmer::Rewrite() {
  // VACUUM FULL would copy the deleted rows that an open snapshot can still see. The wait for the
  // lock is longer than deadlock_timeout, after which autovacuum gives way. Setting a column's type
  // drops its statistics, which quote records.
  const std::string sql = StrCat(R"(DO $$
    DECLARE start bigint := (SELECT first FROM tapledger_state);
    BEGIN
      IF start = 1 THEN RETURN; END IF;
      IF (SELECT sum(octet_length(record) + 64) FROM tapledger_journal WHERE position >= start)
          > )",
                                 kMaxRewrittenMib << 20, R"( THEN
        RAISE 'the journal still has over )",
                                 kMaxRewrittenMib, R"( MiB: make a backup first';
      END IF;
      SET LOCAL lock_timeout = 1500;
      LOCK TABLE tapledger_journal;
      CREATE TEMPORARY TABLE tapledger_kept ON COMMIT DROP AS
        SELECT * FROM tapledger_journal WHERE position >= (SELECT first FROM tapledger_state);
      TRUNCATE tapledger_journal;
      ALTER TABLE tapledger_journal ALTER record TYPE bytea;
      ALTER TABLE tapledger_journal ALTER record SET STORAGE EXTERNAL,
                                    ALTER record SET STATISTICS 0;
      INSERT INTO tapledger_journal SELECT * FROM tapledger_kept;
    EXCEPTION WHEN lock_not_available THEN
      RAISE 'another session, such as pg_dump, is using table tapledger_journal';
    END $$)");
  return Postgres(hosts_).Run(sql, {}, kTrimStatement).status();
}

}  // namespace tapledger::storage
