#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "common/metrics.h"
#include "common/mutex.h"
#include "common/worker_pool.h"
#include "server/engine/core/engine.h"
#include "server/engine/jobs/delay_work.h"
#include "server/engine/jobs/retention.h"
#include "server/engine/jobs/timetables.h"
#include "server/engine/live/heard_validators.h"
#include "server/engine/live/tap_series.h"

namespace tapledger {

struct BackendOptions {
  EngineOptions engine;
  Retention retention;
  // Where backups go; empty for nowhere.
  std::string backup_folder;
};

// The engine, and the thread that does long work beside it: repricing, delay refunds, and dropping
// what is too old to keep.
class Backend {
 public:
  static absl::StatusOr<std::unique_ptr<Backend>> Open(BackendOptions options);
  ~Backend();

  // Ends the long work where it is, finishes the queued jobs, and checkpoints.
  absl::Status Stop();

  Engine& engine() { return *engine_; }
  Timetables& timetables() { return timetables_; }
  // The transport notes the taps that it takes in these two.
  TapSeries& tap_series() { return tap_series_; }
  HeardValidators& validators() { return validators_; }
  // Simulations run here one after another, as each takes every processor. One must end soon once
  // the backend is stopping.
  WorkerPool& simulations() { return simulations_; }
  bool stopping() const { return stopping_; }

  // Has the long work looked at now, rather than within a second.
  void Nudge();
  // On the caller's thread.
  absl::Status DecideWaitingClaims();
  // See CountOldRevenue. A standby leaves it to the leader.
  absl::Status CompleteRevenue();
  // Adds the metrics of backups.
  void Describe(MetricsText& metrics) const;
  absl::StatusOr<storage::Position> Backup(uint32_t keep);
  // Returns what it could not finish, as Store::Purge does.
  absl::StatusOr<std::vector<std::string>> Purge();

 private:
  Backend(BackendOptions options, std::unique_ptr<Engine> engine);
  int64_t LatestBackupTime() const;
  absl::Status DoLongWork();
  void WorkLoop();
  void EndWork();

  const BackendOptions options_;
  std::unique_ptr<Engine> engine_;
  Timetables timetables_;
  DelayWork delay_work_;
  TapSeries tap_series_;
  HeardValidators validators_;
  // In Unix seconds; zero if the folder has no backup.
  std::atomic<int64_t> last_backup_ = LatestBackupTime();
  std::atomic<bool> backup_failed_ = false;

  // Two counts at once would both add what is missing.
  Mutex revenue_mutex_;
  Mutex mutex_;
  CondVar wake_;
  bool nudged_ ABSL_GUARDED_BY(mutex_) = true;
  std::atomic<bool> stopping_ = false;
  WorkerPool simulations_{"simulations", 1, /*max_waiting=*/4};
  std::thread worker_;
};

}  // namespace tapledger
