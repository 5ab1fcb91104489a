#include "storage/journal/postgres_journal.h"

#include <atomic>

#include "common/check.h"
#include "common/log.h"
#include "common/mutex.h"
#include "common/worker_pool.h"
#include "storage/format.h"
#include "storage/journal/postgres_tables.h"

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

class PostgresJournal : public Journal {
 public:
  explicit PostgresJournal(const SharedJournalOptions& options)
      : options_(options),
        writing_(options.url),
        reading_(options.url),
        renewer_(NamedThread("lease", [this] { RenewLoop(); })) {}

  ~PostgresJournal() override {
    {
      const MutexLock lock(mutex_);
      closing_ = true;
    }
    closed_.NotifyAll();
    renewer_.join();
    WithdrawReport();
    // If this fails, the lease runs out by itself.
    if (epoch_ != 0) {
      writing_
          .Run("UPDATE tapledger_state SET lease_until = '-infinity' WHERE epoch = $1",
               {{StrCat(epoch_.load())}})
          .IgnoreError();
    }
  }

  absl::Status Prepare() {
    TL_RETURN_IF_ERROR(PrepareTables(writing_));
    TL_RETURN_IF_ERROR(CheckSettings(writing_));
    return Refresh();
  }

  absl::Status Refresh() override {
    TL_ASSIGN_OR_RETURN(const Postgres::Rows rows, writing_.Run(R"(
      SELECT first, last, CASE WHEN lease_until > clock_timestamp() THEN leader ELSE '' END,
             (lease_until <= clock_timestamp())::int::bigint, format FROM tapledger_state)"));
    if (rows.size() != 1) return Damaged("table tapledger_state must have exactly one row");
    // A newer release may have taken the lead meanwhile, and its records must not be applied.
    TL_ASSIGN_OR_RETURN(format_, KnownFormat(rows.Number(0, 4), "the journal in PostgreSQL"));
    first_ = rows.Number(0, 0);
    last_ = rows.Number(0, 1);
    lease_is_free_ = rows.Number(0, 3) != 0;
    const MutexLock lock(mutex_);
    leader_ = std::string(rows.Bytes(0, 2));
    return absl::OkStatus();
  }

  absl::Status TryToLead() override {
    if (leading()) return absl::OkStatus();
    epoch_ = 0;
    // A standby does this at its start, so that a failure shows before it has to take over.
    if (!fence_installed_) TL_RETURN_IF_ERROR(InstallFormatFence(writing_));
    fence_installed_ = true;
    if (!lease_is_free_) return absl::OkStatus();
    const Clock::time_point asked = Clock::now();
    // One statement takes the lead and raises the format, so no record is ever newer than that
    // says.
    const std::string sql = StrCat(
        "UPDATE tapledger_state SET epoch = epoch + 1, leader = $1, format = $2::text::bigint, ",
        Extension(),
        " WHERE lease_until <= clock_timestamp()"
        " AND format <= set_config('tapledger.max_format', $2, true)::bigint RETURNING epoch, "
        "last");
    TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                        writing_.Run(sql, {{options_.address}, {StrCat(kFormatVersion)}}));
    if (rows.size() == 0) return absl::OkStatus();
    last_ = rows.Number(0, 1);
    renewed_ = asked;
    epoch_ = rows.Number(0, 0);
    WithdrawReport();
    return absl::OkStatus();
  }

  bool leading() const override {
    return epoch_ != 0 && Clock::now() - renewed_.load() < options_.lease;
  }
  bool shared() const override { return true; }
  std::optional<int> format() const override { return format_.load(); }
  size_t risks() const override {
    const MutexLock lock(mutex_);
    return risks_.size();
  }

  std::string leader() const override {
    if (leading()) return options_.address;
    const MutexLock lock(mutex_);
    return leader_ == options_.address ? "" : leader_;
  }

  std::string address() const override { return options_.address; }

  void ReportStandby(Position applied) override {
    if (reported_ && Clock::now() - *reported_ < kReportEvery) return;
    reported_ = Clock::now();
    // A failure shows as a standby that is silent.
    writing_
        .Run(R"(
      WITH forgotten AS (DELETE FROM tapledger_standbys
                         WHERE address <> $1 AND reported < now() - interval '1 day')
      INSERT INTO tapledger_standbys
        SELECT $1, $2::bigint, greatest(last - $2::bigint, 0), now() FROM tapledger_state
      ON CONFLICT (address) DO UPDATE
        SET position = excluded.position, lag = excluded.lag, reported = excluded.reported)",
             {{options_.address}, {StrCat(applied)}})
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
    TL_CHECK(first == last_ + 1);
    for (size_t done = 0; done < records.size(); done += kMaxRowsAtOnce) {
      absl::Status status =
          AppendRows(records.subspan(done, std::min(kMaxRowsAtOnce, records.size() - done)));
      if (status.ok()) continue;
      epoch_ = 0;
      return status;
    }
    return absl::OkStatus();
  }

  std::unique_ptr<JournalCursor> ReadFrom(Position position) override {
    // Each read fetches as many rows as fit in 8 MB, and at least one.
    const auto read = [this](Position from, Position through) {
      return RunAside(R"(
        SELECT position, record FROM (
          SELECT position, record, sum(octet_length(record)) OVER (ORDER BY position) AS bytes
          FROM tapledger_journal WHERE position BETWEEN $1 AND $2) AS sized
        WHERE position = $1 OR bytes < 8000000 ORDER BY position)",
                      {{StrCat(from)}, {StrCat(through)}});
    };
    return std::make_unique<PostgresCursor>(*this, read, position);
  }

  Position first() const override { return first_; }
  Position last() const override { return last_; }

  absl::Status Trim(Position position, const JournalWindow& window) override {
    // The delete is a statement of its own, so that it does not lock the row of tapledger_state,
    // which every append needs.
    Postgres postgres(options_.url);
    TL_ASSIGN_OR_RETURN(
        const Postgres::Rows rows,
        postgres.Run(R"(
      SELECT coalesce(
        (SELECT min(position) FROM tapledger_journal
         WHERE position >= first AND written > now() - $2 * interval '1 hour'), last + 1),
        least($1, backed_up) + 1 FROM tapledger_state)",
                     {{StrCat(position)}, {StrCat(window.age.count())}}, kLongStatement));
    const std::string kept = StrCat(std::min(rows.Number(0, 0), rows.Number(0, 1)));
    TL_RETURN_IF_ERROR(
        postgres.Run("UPDATE tapledger_state SET first = $1 WHERE first < $1", {{kept}}).status());
    first_ = std::max(first_.load(), std::min(rows.Number(0, 0), rows.Number(0, 1)));
    return postgres
        .Run("DELETE FROM tapledger_journal WHERE position < $1", {{kept}}, 10 * kLongStatement)
        .status();
  }

  absl::Status NoteBackup(Position position) override {
    return RunAside("UPDATE tapledger_state SET backed_up = greatest(backed_up, $1)",
                    {{StrCat(position)}})
        .status();
  }

 private:
  absl::Status CheckSettings(Postgres& postgres) {
    TL_ASSIGN_OR_RETURN(const std::vector<std::string> risks, RiskySettings(postgres));
    const MutexLock lock(mutex_);
    if (std::exchange(risks_, risks) == risks) return absl::OkStatus();
    for (const std::string& risk : risks) {
      Log(Level::kWarning, "PostgreSQL can lose a commit", {{"setting", risk}});
    }
    return absl::OkStatus();
  }

  void WithdrawReport() {
    if (!std::exchange(reported_, std::nullopt)) return;
    writing_.Run("DELETE FROM tapledger_standbys WHERE address = $1", {{options_.address}})
        .IgnoreError();
  }

  std::string Extension() const {
    return StrCat("lease_until = clock_timestamp() + interval '", options_.lease.count(),
                  " milliseconds'");
  }

  absl::StatusOr<Postgres::Rows> RunAside(const std::string& sql,
                                          const std::vector<Postgres::Parameter>& parameters) {
    const MutexLock lock(reading_mutex_);
    // The first try may only find that the connection has been dead for a while.
    absl::StatusOr<Postgres::Rows> rows = reading_.Run(sql, parameters, kLongStatement);
    return rows.ok() ? rows : reading_.Run(sql, parameters, kLongStatement);
  }

  // Extends the lease and returns the journal's last position, or nothing if the epoch is over.
  // Being a write, it waits for the replica, so all that it sees is replicated too.
  absl::StatusOr<std::optional<Position>> Renew(Postgres& postgres, uint64_t epoch) {
    const Clock::time_point asked = Clock::now();
    TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                        postgres.Run(StrCat("UPDATE tapledger_state SET ", Extension(),
                                            " WHERE epoch = $1 RETURNING last"),
                                     {{StrCat(epoch)}}));
    if (rows.size() == 0) {
      epoch_.compare_exchange_strong(epoch, 0);
      return std::nullopt;
    }
    renewed_ = asked;
    return rows.Number(0, 0);
  }

  // Returns false if the journal is closing.
  bool SleepUnlessClosing(Clock::duration duration) {
    const MutexLock lock(mutex_);
    const Clock::time_point deadline = Clock::now() + duration;
    while (!closing_ && closed_.WaitUntil(mutex_, deadline)) {
    }
    return !closing_;
  }

  void RenewLoop() {
    Postgres postgres(options_.url);
    for (int turn = 1; SleepUnlessClosing(options_.lease / 5); ++turn) {
      // A failure shows as a lease that has not been renewed.
      if (const uint64_t epoch = epoch_) Renew(postgres, epoch).IgnoreError();
      // A replica that is promoted has settings of its own.
      if (turn % 10 == 0 && leading()) CheckSettings(postgres).IgnoreError();
    }
  }

  absl::Status AppendRows(std::span<const std::string> records) {
    const uint64_t epoch = epoch_;
    if (epoch == 0) return absl::UnavailableError("this server does not lead");
    const Position before = last_;
    const Position after = before + records.size();
    std::vector<Postgres::Parameter> parameters = {{StrCat(epoch)}, {StrCat(before)}};
    std::string values;
    for (size_t i = 1; i <= records.size(); ++i) {
      parameters.push_back({PackRecord(before + i, records[i - 1]), true});
      StrAppend(&values, i > 1 ? "," : "", "(", i, ",$", i + 2, "::bytea)");
    }
    // The epoch fences off a replaced leader. The check of `last` makes the statement idempotent,
    // so a copy of it that arrives late adds nothing.
    const std::string sql = StrCat(
        "WITH ours AS (UPDATE tapledger_state SET last = last + ", records.size(),
        " WHERE epoch = $1 AND last = $2 RETURNING epoch) "
        "INSERT INTO tapledger_journal (position, epoch, record) SELECT $2 + n, epoch, record "
        "FROM ours, (VALUES ",
        values, ") AS batch (n, record) RETURNING position");

    const Clock::time_point give_up = Clock::now() + kSettleWithin;
    for (bool absent = true;;) {
      if (absent) {
        const absl::StatusOr<Postgres::Rows> rows = writing_.Run(sql, parameters);
        if (rows.ok() && rows->size() > 0) break;
      }
      const absl::StatusOr<std::optional<Position>> end = Renew(writing_, epoch);
      if (end.ok() && !*end) return absl::UnavailableError("another server has taken over");
      if (end.ok() && **end == after) break;
      absent = end.ok();
      if (absent && **end != before) return absl::UnavailableError("the journal has lost its end");
      if (Clock::now() > give_up)
        return absent ? absl::UnavailableError("PostgreSQL takes no records") : end.status();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    last_ = after;
    return absl::OkStatus();
  }

  const SharedJournalOptions options_;

  // Only the one thread that appends, or else calls Refresh and TryToLead, uses these four.
  Postgres writing_;
  bool lease_is_free_ = false;
  bool fence_installed_ = false;
  std::optional<Clock::time_point> reported_;

  Mutex reading_mutex_;
  Postgres reading_ ABSL_GUARDED_BY(reading_mutex_);

  std::atomic<int> format_ = kFormatVersion;
  std::atomic<Position> first_ = 1;
  std::atomic<Position> last_ = 0;
  // Zero while this server does not lead.
  std::atomic<uint64_t> epoch_ = 0;
  std::atomic<Clock::time_point> renewed_{};

  mutable Mutex mutex_;
  CondVar closed_;
  std::string leader_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::string> risks_ ABSL_GUARDED_BY(mutex_);
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread renewer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Journal>> OpenPostgresJournal(const SharedJournalOptions& options) {
  auto journal = std::make_unique<PostgresJournal>(options);
  TL_RETURN_IF_ERROR(journal->Prepare());
  return journal;
}

}  // namespace tapledger::storage
