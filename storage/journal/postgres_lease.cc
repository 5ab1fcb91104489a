#include "storage/journal/postgres_lease.h"

#include <utility>

#include "common/log.h"
#include "common/worker_pool.h"
#include "storage/format.h"
#include "storage/journal/postgres_tables.h"

namespace tapledger::storage {

PostgresLease::PostgresLease(SharedJournalOptions options, std::shared_ptr<PostgresHosts> hosts)
    : options_(std::move(options)),
      hosts_(std::move(hosts)),
      renewer_(NamedThread("lease", [this] { RenewLoop(); })) {}

PostgresLease::~PostgresLease() { Release(); }

absl::StatusOr<bool> PostgresLease::Take(Postgres& postgres, uint64_t seen, bool own) {
  // One statement takes the lead and raises the format, so no record is ever newer than that says.
  const std::string sql = StrCat(
      "UPDATE tapledger_state SET epoch = epoch + 1, leader = $1, format = $2::text::bigint, "
      "lease_until = clock_timestamp() + $3 * interval '1 millisecond' WHERE epoch = $4 AND ",
      own ? "leader = $1" : StrCat("NOT ", kTaken),
      " AND format <= set_config('tapledger.max_format', $2, true)::bigint RETURNING epoch");
  claimed_ = seen + 1;
  const Clock::time_point asked = Clock::now();
  TL_ASSIGN_OR_RETURN(const Postgres::Rows rows,
                      postgres.Run(sql, {{options_.address},
                                         {StrCat(kFormatVersion)},
                                         {StrCat(options_.lease.count())},
                                         {StrCat(seen)}}));
  if (rows.size() == 0) return false;
  renewed_ = asked;
  epoch_ = seen + 1;
  return true;
}

void PostgresLease::Renew(Postgres& postgres, uint64_t epoch) {
  // A lease that has run out is not renewed, as another server may be taking it. The advisory lock
  // lets only one renewal wait for a replica that is away: the rest end by their lock timeout.
  const std::string sql = StrCat(
      "SELECT setval('tapledger_lease', (extract(epoch FROM clock_timestamp()) * 1000)::bigint + "
      "$3) FROM tapledger_state, pg_advisory_xact_lock(hashtext('tapledger_lease')) "
      "WHERE epoch = $1 AND leader = $2 AND ",
      kTaken);
  const Clock::time_point asked = Clock::now();
  const absl::StatusOr<Postgres::Rows> rows =
      postgres.Run(sql, {{StrCat(epoch)}, {options_.address}, {StrCat(options_.lease.count())}});
  // A failure shows as a lease that has not been renewed.
  if (!rows.ok()) return;
  if (rows->size() == 0) {
    epoch_.compare_exchange_strong(epoch, 0);
  } else if (epoch_ == epoch) {
    renewed_ = asked;
  }
}

void PostgresLease::RenewLoop() {
  Postgres postgres(hosts_);
  for (int turn = 1; SleepUnlessReleased(options_.lease / 5); ++turn) {
    if (const uint64_t epoch = epoch_) Renew(postgres, epoch);
    // A replica that is promoted has settings of its own.
    if (turn % 10 == 0 && held()) CheckSettings(postgres).IgnoreError();
  }
  const uint64_t epoch = epoch_.exchange(0);
  if (epoch == 0) return;
  // If this fails, the lease runs out by itself.
  postgres
      .RunAfterIdling(
          "UPDATE tapledger_state SET lease_until = '-infinity' WHERE epoch = $1 AND leader = $2 "
          "RETURNING setval('tapledger_lease', 0)",
          {{StrCat(epoch)}, {options_.address}}, options_.lease)
      .IgnoreError();
}

bool PostgresLease::SleepUnlessReleased(Clock::duration duration) {
  const MutexLock lock(mutex_);
  const Clock::time_point deadline = Clock::now() + duration;
  while (!released_ && wake_.WaitUntil(mutex_, deadline)) {
  }
  return !released_;
}

void PostgresLease::Release() {
  {
    const MutexLock lock(mutex_);
    if (std::exchange(released_, true)) return;
  }
  wake_.NotifyAll();
  renewer_.join();
}

absl::Status PostgresLease::CheckSettings(Postgres& postgres) {
  TL_ASSIGN_OR_RETURN(const std::vector<std::string> risks,
                      RiskySettings(postgres, options_.replicated_disks));
  const MutexLock lock(mutex_);
  if (std::exchange(risks_, risks) == risks) return absl::OkStatus();
  for (const std::string& risk : risks) {
    Log(Level::kWarning, "PostgreSQL can lose a commit", {{"setting", risk}});
  }
  return absl::OkStatus();
}

size_t PostgresLease::risks() const {
  const MutexLock lock(mutex_);
  return risks_.size();
}

}  // namespace tapledger::storage
