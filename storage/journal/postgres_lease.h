#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "common/mutex.h"
#include "storage/journal/postgres.h"
#include "storage/journal/postgres_journal.h"

namespace tapledger::storage {

// This server's hold on the lead, which a thread of its own renews. While it leads, that thread
// also watches PostgreSQL's settings. One thread at a time may call Take, and any thread the rest.
class PostgresLease {
 public:
  // Whether some server has the lease, as an expression in a statement on tapledger_state.
  static constexpr const char* kTaken =
      "(greatest(lease_until, (SELECT to_timestamp(last_value / 1000.0) FROM tapledger_lease))"
      " > clock_timestamp())";

  PostgresLease(SharedJournalOptions options, std::shared_ptr<PostgresHosts> hosts);
  // Releases the lease.
  ~PostgresLease();

  // Whether a lease that the database shows is one that this server took, or may have taken, and no
  // longer uses. It need not wait for that one to run out.
  bool IsOwn(uint64_t epoch, string_view leader) const {
    return epoch == claimed_ && leader == options_.address;
  }

  // Starts the epoch after `seen` and raises the journal's format, if `seen` is still the latest
  // and its lease is free or our own. Returns whether it did.
  absl::StatusOr<bool> Take(Postgres& postgres, uint64_t seen, bool own);
  // Stops leading, without telling the database.
  void Abandon() { epoch_ = 0; }
  // Stops leading for good, and lets another server take over at once.
  void Release();

  // Zero unless this server took the lead and has not heard of losing it.
  uint64_t epoch() const { return epoch_; }
  bool held() const { return epoch_ != 0 && Clock::now() - renewed_.load() < options_.lease; }

  // Logs the settings that can lose a commit when they change, and counts them.
  absl::Status CheckSettings(Postgres& postgres);
  size_t risks() const;

 private:
  using Clock = std::chrono::steady_clock;

  void Renew(Postgres& postgres, uint64_t epoch);
  void RenewLoop();
  // Returns false if the lease is being released.
  bool SleepUnlessReleased(Clock::duration duration);

  const SharedJournalOptions options_;
  const std::shared_ptr<PostgresHosts> hosts_;
  std::atomic<uint64_t> epoch_ = 0;
  // The last epoch that this server asked for.
  std::atomic<uint64_t> claimed_ = 0;
  std::atomic<Clock::time_point> renewed_{};

  mutable Mutex mutex_;
  CondVar wake_;
  std::vector<std::string> risks_ ABSL_GUARDED_BY(mutex_);
  bool released_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread renewer_;
};

}  // namespace tapledger::storage
