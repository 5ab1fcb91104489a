// The part of Store that an operator calls on: backups, purging, checks and metrics.

#include <algorithm>

#include "storage/rocksdb/database.h"
#include "storage/store.h"

namespace tapledger::storage {

absl::StatusOr<Position> Store::Backup(const std::string& folder, uint32_t keep) {
  const MutexLock lock(backup_mutex_);
  TL_ASSIGN_OR_RETURN(const Tip tip, database_->tip());
  TL_RETURN_IF_ERROR(database_->Backup(folder, keep, kFormatVersion));
  TL_RETURN_IF_ERROR(journal_->NoteBackup(tip.position));
  return tip.position;
}

bool Store::AwaitOldReaders() {
  using Clock = std::chrono::steady_clock;
  const MutexLock lock(mutex_);
  const std::vector<std::weak_ptr<const Checkpoint>> old = replaced_;
  const Clock::time_point deadline = Clock::now() + std::chrono::seconds(2);
  while (!std::all_of(old.begin(), old.end(), [](const auto& it) { return it.expired(); })) {
    if (Clock::now() > deadline) return false;
    progressed_.WaitUntil(mutex_, Clock::now() + std::chrono::milliseconds(10));
  }
  return true;
}

absl::StatusOr<std::vector<std::string>> Store::Purge(Position erased_at) {
  TL_ASSIGN_OR_RETURN(const Tip tip, database_->tip());
  const absl::Status trimmed = journal_->Trim(tip.position, {std::chrono::hours(0), 0});
  std::vector<std::string> unfinished;
  if (!AwaitOldReaders()) {
    unfinished.emplace_back(
        "A long read, such as a simulation or an export, keeps older data in this server's files. "
        "Purge again when it has ended.");
  }
  // The folder is purged even while a shared journal is out of reach.
  TL_RETURN_IF_ERROR(database_->Compact());
  TL_RETURN_IF_ERROR(trimmed);
  if (journal_->shared() && journal_->first() <= std::max<Position>(erased_at, 1)) {
    unfinished.push_back(
        StrCat("No backup covers the journal from commit ", journal_->first(),
               " on, so it still holds whatever was erased. Make a backup, and purge "
               "again."));
  } else if (const absl::Status scrubbed = journal_->Scrub(); !scrubbed.ok()) {
    unfinished.push_back(StrCat("The journal's table files still hold its dropped records (",
                                scrubbed.message(), "). Purge again."));
  }
  return unfinished;
}

absl::Status Store::VerifyFiles() const {
  TL_RETURN_IF_ERROR(database_->VerifyChecksums());
  return ForEachRecord(*journal_, journal_->first(),
                       [](Position, string_view) { return absl::OkStatus(); });
}

void Store::Describe(MetricsText& metrics) const {
  metrics.Add("sync_seconds", "How long a write to the journal takes, with its sync.", sync_time_);
  metrics.Add("checkpoint_seconds", "How long a checkpoint takes.", checkpoint_time_);
  const auto count = [](uint64_t value) { return static_cast<double>(value); };
  metrics.Gauge("journal_risks",
                "Settings of PostgreSQL that can lose a commit; the log names them.",
                count(journal_->risks()));
  metrics.Gauge("journal_bytes", "The room that the journal takes on disk.",
                count(journal_->bytes()));
  metrics.Gauge("compaction_running", "1 while RocksDB is merging files.",
                database_->compacting() ? 1 : 0);
  metrics.Gauge("sorted_runs",
                "The runs of files in RocksDB. Many more than 8 mean that compaction is behind.",
                count(database_->sorted_runs()));
  const MutexLock lock(mutex_);
  metrics.Gauge("position", "The last durable commit.", count(durable_.position));
  metrics.Gauge("checkpoint_position", "The last commit that is in RocksDB.", count(checkpointed_));
  metrics.Gauge("checkpoint_running", "1 while a checkpoint is under way.",
                layers_->frozen ? 1 : 0);
  metrics.Gauge("unsynced_bytes", "Decided, and waiting for a sync.", count(unsynced_bytes_));
}

}  // namespace tapledger::storage
