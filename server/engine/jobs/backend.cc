#include "server/engine/jobs/backend.h"

#include "common/errors.h"
#include "common/log.h"
#include "common/worker_pool.h"
#include "server/engine/jobs/old_revenue.h"
#include "server/engine/jobs/repricing.h"
#include "storage/rocksdb/database.h"

namespace tapledger {

Backend::Backend(BackendOptions options, std::unique_ptr<Engine> engine)
    : options_(std::move(options)),
      engine_(std::move(engine)),
      delay_work_(*engine_, timetables_),
      tap_series_(engine_->now()),
      worker_(NamedThread("long work", [this] { WorkLoop(); })) {}

absl::StatusOr<std::unique_ptr<Backend>> Backend::Open(BackendOptions options) {
  TL_ASSIGN_OR_RETURN(std::unique_ptr<Engine> engine, Engine::Open(options.engine));
  return std::unique_ptr<Backend>(new Backend(std::move(options), std::move(engine)));
}

Backend::~Backend() { EndWork(); }

void Backend::EndWork() {
  stopping_ = true;
  Nudge();
  if (worker_.joinable()) worker_.join();
}

absl::Status Backend::Stop() {
  EndWork();
  return engine_->Stop();
}

void Backend::Nudge() {
  {
    const MutexLock lock(mutex_);
    nudged_ = true;
  }
  wake_.NotifyOne();
}

absl::Status Backend::DecideWaitingClaims() {
  return delay_work_.DecideWaitingClaims([this] { return !stopping_; });
}

absl::StatusOr<storage::Position> Backend::Backup(uint32_t keep) {
  if (options_.backup_folder.empty()) {
    return Failure(absl::StatusCode::kFailedPrecondition, "no_backup_folder",
                   "the server was started without --backups");
  }
  const absl::Status checkpointed = engine_->Checkpoint();
  absl::StatusOr<storage::Position> position =
      checkpointed.ok() ? engine_->store().Backup(options_.backup_folder, keep) : checkpointed;
  last_backup_ = LatestBackupTime();
  backup_failed_ = !position.ok();
  if (!position.ok())
    Log(Level::kError, "a backup failed", {{"error", Message(position.status())}});
  return position;
}

int64_t Backend::LatestBackupTime() const {
  return storage::Database::LatestBackupTime(options_.engine.store.files(), options_.backup_folder);
}

void Backend::Describe(MetricsText& metrics) const {
  metrics.Gauge("last_backup_timestamp_seconds",
                "When the latest backup in this server's folder was begun; 0 if there is none.",
                static_cast<double>(last_backup_));
  metrics.Gauge("backup_failed", "1 if the last backup that was asked of this server failed.",
                backup_failed_ ? 1 : 0);
}

absl::StatusOr<std::vector<std::string>> Backend::Purge() {
  if (engine_->write_status().ok())
    TL_RETURN_IF_ERROR(DropOldRecords(*engine_, options_.retention, [this] { return !stopping_; }));
  TL_RETURN_IF_ERROR(engine_->Checkpoint());
  if (!engine_->store().journal().shared()) {
    // The commit after a checkpoint starts a segment, and then all those before it can go.
    TL_RETURN_IF_ERROR(
        engine_->Run([](Transaction& transaction) { ++transaction.globals().purges; }));
  } else {
    // An idle leader reads the checkpoint before until its next batch. A standby refuses this.
    engine_->Run([](Transaction&) {}).IgnoreError();
  }
  storage::Position erased_at = 0;
  TL_RETURN_IF_ERROR(engine_->Read([&](Transaction& snapshot) {
    erased_at = snapshot.globals().erased_at;
    return absl::OkStatus();
  }));
  return engine_->store().Purge(erased_at);
}

absl::Status Backend::CompleteRevenue() {
  const MutexLock lock(revenue_mutex_);
  if (!engine_->write_status().ok()) return absl::OkStatus();
  return CountOldRevenue(*engine_, [this] { return !stopping_; });
}

absl::Status Backend::DoLongWork() {
  if (!engine_->write_status().ok()) return absl::OkStatus();
  const auto go_on = [this] { return !stopping_; };
  absl::Status status = ContinueRepricing(*engine_, go_on);
  status.Update(DecideWaitingClaims());
  status.Update(delay_work_.PayUnasked(go_on));
  status.Update(DropOldRecords(*engine_, options_.retention, go_on));
  return status;
}

void Backend::WorkLoop() {
  // However little is written, so that the journal can be trimmed.
  constexpr Hours kCheckpointEvery(1);
  auto checkpointed = std::chrono::steady_clock::now();
  absl::Status last_failure;
  while (true) {
    {
      const MutexLock lock(mutex_);
      const auto deadline = CondVar::Clock::now() + std::chrono::seconds(1);
      while (!nudged_ && wake_.WaitUntil(mutex_, deadline)) {
      }
      nudged_ = false;
    }
    if (stopping_) return;
    absl::Status status = DoLongWork();
    if (const auto now = std::chrono::steady_clock::now(); now - checkpointed > kCheckpointEvery) {
      checkpointed = now;
      status.Update(engine_->Checkpoint());
    }
    if (!status.ok() && status != last_failure && status != Stopping()) {
      Log(Level::kError, "background work failed", {{"error", Message(status)}});
    }
    last_failure = status;
  }
}

}  // namespace tapledger
