#include "storage/journal/postgres_journal.h"

#include <atomic>
#include <functional>
#include <thread>

#include "common/check.h"
#include "common/mutex.h"
#include "storage/format.h"
#include "storage/journal/postgres_lease.h"
#include "storage/journal/postgres_tables.h"
#include "storage/journal/postgres_trimmer.h"

namespace tapledger::storage {
namespace {

using Clock = std::chrono::steady_clock;

// How long an append keeps trying to learn its outcome, as through a failover of PostgreSQL itself.
constexpr std::chrono::seconds kSettleWithin(10);
constexpr std::chrono::seconds kLongStatement(30);
constexpr std::chrono::seconds kReportEvery(1);
constexpr size_t kMaxRowsAtOnce = 500;

class PostgresCursor : public JournalCursor {
 public:
  // `read` runs a statement on a connection that cursors share.
  using Read = std::function<absl::StatusOr<Postgres::Rows>(Position from, Position through)>;
  PostgresCursor(const Journal& journal, Read read, Position next)
      : journal_(journal), read_(std::move(read)), next_(next) {}

  absl::StatusOr<std::optional<string_view>> Next() override {
    if (row_ == count_) {
      const Position last = journal_.last();
      if (next_ > last) return std::nullopt;
      TL_ASSIGN_OR_RETURN(rows_, read_(next_, std::min(last, next_ + kMaxRowsAtOnce - 1)));
      row_ = 0;
      count_ = rows_.size();
    }
    if (count_ == 0 || rows_.Number(row_, 0) != next_) {
      row_ = count_;
      return absl::OutOfRangeError(StrCat("record ", next_, " has left the journal"));
    }
    TL_RETURN_IF_ERROR(UnpackRecord(next_, rows_.Bytes(row_, 1), record_));
    ++row_;
    ++next_;
    return record_;
  }

 private:
  const Journal& journal_;
  Read read_;
  Position next_;
  Postgres::Rows rows_;
  int row_ = 0;
  int count_ = 0;
  std::string record_;
};

// The end of the journal. Only one server writes in an epoch, and never two records at one
// position, so two databases that share an end also share all before it.
struct JournalEnd {
  Position position = 0;
  // That of the record at the position, or zero if it has been trimmed.
  uint64_t epoch = 0;
  bool operator==(const JournalEnd&) const = default;
};

// The row of tapledger_state, with the journal's end as `end_position` and `end_epoch`.
std::string StateWithEnd() {
  return StrCat("tapledger_state, LATERAL (SELECT ", kJournalEnd,
                " AS end_position) AS a, LATERAL (SELECT coalesce((SELECT j.epoch FROM "
                "tapledger_journal j WHERE position = end_position), 0) AS end_epoch) AS b");
}

class PostgresJournal : public Journal {
 public:
  PostgresJournal(const SharedJournalOptions& options, const std::shared_ptr<PostgresHosts>& hosts)
      : address_(options.address),
        writing_(hosts),
        reading_(hosts),
        trimmer_(hosts),
        lease_(options, hosts) {}

  ~PostgresJournal() override { WithdrawReport(); }

  absl::Status Prepare() {
    TL_RETURN_IF_ERROR(PrepareTables(writing_));
    TL_RETURN_IF_ERROR(lease_.CheckSettings(writing_));
    return Refresh();
  }

  absl::Status Refresh() override {
    TL_ASSIGN_OR_RETURN(
        const Postgres::Rows rows,
        writing_.Run(StrCat("SELECT end_position, end_epoch, format, first, epoch, ", "leader, ",
                            PostgresLease::kTaken, "::int::bigint FROM ", StateWithEnd())));
    TL_RETURN_IF_ERROR(NoteState(rows));
    seen_epoch_ = rows.Number(0, 4);
    lease_is_own_ = lease_.IsOwn(seen_epoch_, rows.Bytes(0, 5));
    lease_is_free_ = rows.Number(0, 6) == 0;
    {
      const MutexLock lock(mutex_);
      leader_ = lease_is_free_ ? "" : std::string(rows.Bytes(0, 5));
    }
    if (end() != JournalEnd{rows.Number(0, 0), rows.Number(0, 1)}) return Confirm();
    first_ = rows.Number(0, 3);
    return absl::OkStatus();
  }

  absl::Status TryToLead() override {
    if (leading()) return absl::OkStatus();
    lease_.Abandon();
    // A standby does this at its start, so that a failure shows before it has to take over.
    if (!fence_installed_) TL_RETURN_IF_ERROR(InstallFormatFence(writing_));
    fence_installed_ = true;
    if (!lease_is_free_ && !lease_is_own_) return absl::OkStatus();
    TL_ASSIGN_OR_RETURN(const bool taken, lease_.Take(writing_, seen_epoch_, lease_is_own_));
    if (!taken) return absl::OkStatus();
    end_announced_ = false;
    // Only a statement that begins now is sure to see the last append of the epoch before.
    const absl::Status status = Confirm();
    if (!status.ok()) lease_.Abandon();
    if (status.ok()) WithdrawReport();
    return status;
  }

  void Resign() override { lease_.Release(); }
  bool leading() const override { return lease_.held(); }
  bool shared() const override { return true; }
  std::optional<int> format() const override { return format_.load(); }
  size_t risks() const override { return lease_.risks(); }
  uint64_t bytes() const override { return trimmer_.bytes(); }

  std::string leader() const override {
    if (leading()) return address_;
    const MutexLock lock(mutex_);
    return leader_ == address_ ? "" : leader_;
  }

  std::string address() const override { return address_; }

  void ReportStandby(Position applied) override {
    if (reported_ && Clock::now() - *reported_ < kReportEvery) return;
    reported_ = Clock::now();
    // A failure shows as a standby that is silent.
    writing_
        .Run(R"(
      WITH forgotten AS (DELETE FROM tapledger_standbys
                         WHERE address <> $1 AND reported < now() - interval '1 day')
      INSERT INTO tapledger_standbys
        SELECT $1, $2::bigint, $3::bigint, now()
      ON CONFLICT (address) DO UPDATE
        SET position = excluded.position, lag = excluded.lag, reported = excluded.reported)",
             {{address_}, {StrCat(applied)}, {StrCat(last() - std::min(last(), applied))}})
        .IgnoreError();
  }

  absl::StatusOr<std::vector<StandbyReport>> Standbys() override {
    TL_ASSIGN_OR_RETURN(const Postgres::Rows rows, RunAside(R"(
      SELECT address, position, lag,
             greatest(extract(epoch FROM now() - reported) * 1000, 0)::bigint
      FROM tapledger_standbys WHERE reported >= now() - interval '1 day'
      ORDER BY address LIMIT 100)",
                                                            {}));
    std::vector<StandbyReport> reports;
    reports.reserve(rows.size());
    for (int i = 0; i < rows.size(); ++i) {
      reports.push_back({std::string(rows.Bytes(i, 0)), rows.Number(i, 1), rows.Number(i, 2),
                         std::chrono::milliseconds(rows.Number(i, 3))});
    }
    return reports;
  }

  absl::Status Append(Position first, std::span<const std::string> records) override {
    TL_CHECK(first == last() + 1);
    for (size_t done = 0; done < records.size(); done += kMaxRowsAtOnce) {
      absl::Status status =
          AppendRows(records.subspan(done, std::min(kMaxRowsAtOnce, records.size() - done)));
      if (status.ok()) continue;
      lease_.Abandon();
      return status;
    }
    AnnounceEnd();
    return absl::OkStatus();
  }

  std::unique_ptr<JournalCursor> ReadFrom(Position position) override {
    return std::make_unique<PostgresCursor>(
        *this, [this](Position from, Position through) { return ReadRows(from, through); },
        position);
  }

  Position first() const override { return first_; }
  Position last() const override { return end().position; }

  absl::Status Trim(Position position, const JournalWindow& window) override {
    TL_ASSIGN_OR_RETURN(first_, trimmer_.Trim(position, window));
    return absl::OkStatus();
  }

  absl::Status Scrub() override { return trimmer_.Rewrite(); }

  absl::Status NoteBackup(Position position) override {
    return RunAside("UPDATE tapledger_state SET backed_up = greatest(backed_up, $1)",
                    {{StrCat(position)}})
        .status();
  }

 private:
  JournalEnd end() const {
    const MutexLock lock(mutex_);
    return end_;
  }

  void SetEnd(const JournalEnd& end) {
    const MutexLock lock(mutex_);
    end_ = end;
  }

  // Checks a row of tapledger_state whose third column is the format.
  absl::Status NoteState(const Postgres::Rows& rows) {
    if (rows.size() != 1) return Damaged("table tapledger_state must have exactly one row");
    // A newer release may have taken the lead meanwhile, and its records must not be applied.
    TL_ASSIGN_OR_RETURN(format_, KnownFormat(rows.Number(0, 2), "the journal in PostgreSQL"));
    return absl::OkStatus();
  }

  void WithdrawReport() {
    if (!std::exchange(reported_, std::nullopt)) return;
    writing_.Run("DELETE FROM tapledger_standbys WHERE address = $1", {{address_}}).IgnoreError();
  }

  // Reads the journal's end in a statement that also writes. Its commit comes later in PostgreSQL's
  // log than all that it saw, and waits for the replica, so on success the replica has that end.
  // This needs nothing of the leader, which may be dead or of release 1.0.0.
  //
  // The advisory lock lets only one such statement wait for a replica that is away.
  absl::Status Confirm() {
    TL_ASSIGN_OR_RETURN(
        const Postgres::Rows rows,
        writing_.Run(
            StrCat("SELECT setval('tapledger_confirmed', end_position), end_epoch, format, "
                   "first FROM pg_advisory_xact_lock(hashtext('tapledger_confirmed')), ",
                   StateWithEnd())));
    TL_RETURN_IF_ERROR(NoteState(rows));
    SetEnd({rows.Number(0, 0), rows.Number(0, 1)});
    first_ = rows.Number(0, 3);
    return absl::OkStatus();
  }

  // Fetches as many rows as fit in 8 MB, and at least one unless they have been trimmed.
  absl::StatusOr<Postgres::Rows> ReadRows(Position from, Position through) {
    // A replaced primary may have other records at these positions, which were never confirmed. So
    // the database must have the confirmed end, or have trimmed past it.
    constexpr const char* kRead = R"(
      SELECT coalesce(position, 0), record FROM tapledger_state LEFT JOIN (
        SELECT position, record, sum(octet_length(record)) OVER (ORDER BY position) AS bytes
        FROM tapledger_journal WHERE position BETWEEN $1 AND $2) AS sized
        ON first <= $1 AND (position = $1 OR bytes < 8000000)
      WHERE first > $3 OR (SELECT epoch FROM tapledger_journal WHERE position = $3) = $4
      ORDER BY position)";
    const JournalEnd confirmed = end();
    TL_ASSIGN_OR_RETURN(Postgres::Rows rows, RunAside(kRead, {{StrCat(from)},
                                                              {StrCat(through)},
                                                              {StrCat(confirmed.position)},
                                                              {StrCat(confirmed.epoch)}}));
    if (rows.size() > 0) return rows;
    return Outage(StrCat("PostgreSQL: this primary lacks record ", confirmed.position));
  }

  absl::StatusOr<Postgres::Rows> RunAside(const std::string& sql,
                                          const std::vector<Postgres::Parameter>& parameters) {
    const MutexLock lock(reading_mutex_);
    return reading_.RunAfterIdling(sql, parameters, kLongStatement);
  }

  absl::Status AppendRows(std::span<const std::string> records) {
    const uint64_t epoch = lease_.epoch();
    if (epoch == 0) return absl::UnavailableError("this server does not lead");
    const Position before = last();
    const JournalEnd after = {before + records.size(), epoch};
    std::vector<Postgres::Parameter> parameters = {{StrCat(epoch)}, {address_}, {StrCat(before)}};
    std::string values;
    for (size_t i = 1; i <= records.size(); ++i) {
      parameters.push_back({PackRecord(before + i, records[i - 1], kFormatVersion), true});
      StrAppend(&values, i > 1 ? "," : "", "(", i, ",$", i + 3, "::bytea)");
    }
    // The epoch fences off a replaced leader, and the lock on its row keeps a takeover waiting
    // until this has committed. With the check of the end and the primary key, the statement is
    // idempotent: a copy of it that arrives late adds nothing.
    const std::string sql =
        StrCat("WITH ours AS (SELECT epoch, ", kJournalEnd,
               " AS found FROM tapledger_state WHERE epoch = $1 AND leader = $2 FOR SHARE), "
               "added AS (INSERT INTO tapledger_journal (position, epoch, record) "
               "SELECT found + n, epoch, record FROM ours, (VALUES ",
               values, ") AS batch (n, record) WHERE found = $3) SELECT found FROM ours");

    const Clock::time_point give_up = Clock::now() + kSettleWithin;
    while (true) {
      const absl::StatusOr<Postgres::Rows> rows = writing_.Run(sql, parameters);
      absl::Status status = rows.status();
      if (status.ok()) {
        if (rows->size() == 0) return absl::UnavailableError("another server has taken over");
        if (rows->Number(0, 0) == before) break;
        if (rows->Number(0, 0) != after.position)
          return absl::UnavailableError("the journal has lost its end");
        // An earlier try has arrived, but perhaps not at the replica.
        status = Confirm();
        if (status.ok()) {
          return end() == after ? status : absl::UnavailableError("another server has taken over");
        }
      }
      if (Clock::now() > give_up) return status;
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    SetEnd(after);
    return absl::OkStatus();
  }

  // A standby of release 1.0.0 looks for new records only in tapledger_state.last. Shown one of
  // this epoch, it stops. Otherwise it would answer reads for ever from a state that no longer
  // moves.
  void AnnounceEnd() {
    if (end_announced_) return;
    end_announced_ = writing_
                         .Run("UPDATE tapledger_state SET last = $1 WHERE last < $1 AND epoch = $2",
                              {{StrCat(last())}, {StrCat(lease_.epoch())}})
                         .ok();
  }

  const std::string address_;

  // Only the one thread that appends, or else calls Refresh and TryToLead, uses this group.
  Postgres writing_;
  uint64_t seen_epoch_ = 0;
  bool lease_is_free_ = false;
  bool lease_is_own_ = false;
  bool fence_installed_ = false;
  bool end_announced_ = false;
  std::optional<Clock::time_point> reported_;

  Mutex reading_mutex_;
  Postgres reading_ ABSL_GUARDED_BY(reading_mutex_);

  std::atomic<int> format_ = kFormatVersion;
  std::atomic<Position> first_ = 1;

  mutable Mutex mutex_;
  // The newest end that the replica is known to have.
  JournalEnd end_ ABSL_GUARDED_BY(mutex_);
  std::string leader_ ABSL_GUARDED_BY(mutex_);

  PostgresTrimmer trimmer_;
  // It is last, so that it is released first.
  PostgresLease lease_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Journal>> OpenPostgresJournal(const SharedJournalOptions& options) {
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<PostgresHosts> hosts, PostgresHosts::Make(options.url));
  auto journal = std::make_unique<PostgresJournal>(options, hosts);
  TL_RETURN_IF_ERROR(journal->Prepare());
  return journal;
}

}  // namespace tapledger::storage
