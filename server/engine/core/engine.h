#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "common/mutex.h"
#include "server/engine/core/guarded_clock.h"
#include "server/engine/core/snapshot.h"
#include "storage/store.h"

namespace tapledger {

// The answer to what comes while the server stops.
absl::Status Stopping();

// Work for the deciding thread.
class Job {
 public:
  virtual ~Job() = default;

  // About how many taps' worth of work it is.
  virtual size_t weight() const { return 1; }
  // Names the cards that it will need, so that a whole batch's can be fetched together.
  virtual void ListCards(std::vector<string_view>& /*cards*/) const {}
  // It may stop once the transaction's turn is over, and is then called again in the next batch.
  virtual void Decide(Transaction& transaction) = 0;
  virtual bool finished() const { return true; }
  // Jobs from one source, such as a stream, share their turn, and are decided in order.
  virtual const void* source() const { return this; }
  // Whether it only takes taps. It may then leave late ones in the transaction's queue.
  virtual bool takes_taps() const { return false; }
  // Whether Done must wait until every timer that is due has gone off, and no backlog is left.
  virtual bool awaits_timers() const { return false; }
  // Called once. With OK, what it decided is durable and shows in every read. With any other
  // status that is unknown, and the sender's retry settles it. It must not block.
  virtual void Done(const absl::Status& status) = 0;
};

struct EngineOptions {
  storage::StoreOptions store;
  // The clock then moves only when a job advances it.
  bool manual_clock = false;
  std::function<Instant()> wall_clock = WallClock;
  // Open even if the wall clock is far past the store's last time.
  bool accept_clock_jump = false;
  // Becomes version 1 of a new store.
  std::shared_ptr<const Tariff> first_tariff;
  // Used in its place if that is null. It is called only when the store turns out to be new.
  std::function<std::shared_ptr<const Tariff>()> load_first_tariff;
  // If given, the files to keep with version 1. It too is called only for a new store.
  std::function<std::vector<TariffPiece>()> read_first_files;
  // How long it waits before it tries a failed store again.
  Duration retry_after{500};
  // Called once, on the engine's thread, when the store turns out to be damaged or to disagree with
  // its journal. Nothing is served from then on.
  std::function<void(const absl::Status&)> on_fatal;
};

// One thread that decides all changes, in batches: it takes what has queued, decides in order,
// commits one record, and goes on with the next batch while that one syncs. No source of jobs gets
// more than a turn's work in a batch; the rest of its jobs wait for the next.
//
// While the store is not writable, as on a standby or with a full disk, that thread refuses jobs,
// follows the journal, and takes up writing when it can.
class Engine {
 public:
  // The queue counts as full at this weight.
  static constexpr size_t kMaxQueued = 200'000;

  static absl::StatusOr<std::unique_ptr<Engine>> Open(EngineOptions options);
  // Finishes the jobs that it has, without a checkpoint.
  ~Engine();

  // Finishes the jobs that it has, and checkpoints. Later jobs fail.
  absl::Status Stop();

  // With a shared journal: finishes the jobs that it has, and lets a standby take over at once.
  // Later jobs fail, and reads go on. It comes before Stop, on the same thread.
  void HandOver();

  // Takes the job even when full: a caller that cannot hold back checks full() first.
  void Submit(std::unique_ptr<Job> job);
  bool full() const { return queued_weight_ >= kMaxQueued; }

  // Submits `decide`, and waits until it is durable. Not from a job.
  absl::Status Run(absl::FunctionRef<void(Transaction&)> decide, bool await_timers = false);

  // Runs `turn` in one batch after another until it returns true, so that other jobs go between.
  absl::Status RunInTurns(absl::FunctionRef<bool(Transaction&)> turn);

  // Calls `read` on all that is durable. Its writes go nowhere.
  absl::Status Read(absl::FunctionRef<absl::Status(Transaction&)> read);
  // The same on a snapshot that the caller has taken of store().
  absl::Status Read(storage::View view, absl::FunctionRef<absl::Status(Transaction&)> read);

  // Waits until all that is durable now is in a checkpoint. Not from a job.
  absl::Status Checkpoint();

  // Why jobs are refused, or OK.
  absl::Status write_status() const;
  // The store's, which never changes. It is the euro until the store has a tariff.
  Currency currency() const;
  bool broken() const { return broken_; }
  size_t queued() const { return queued_weight_; }
  // The server's time, without a snapshot. On a manual clock it is that of the last batch.
  Instant now() { return manual_clock() ? decided_at_.load() : clock_.Now(); }
  bool clock_jumped() const { return clock_.jumped(); }
  bool manual_clock() const { return options_.manual_clock; }
  storage::Store& store() { return *store_; }

 private:
  using Jobs = std::vector<std::unique_ptr<Job>>;

  explicit Engine(EngineOptions options)
      : options_(std::move(options)), clock_(options_.wall_clock) {}
  absl::Status CheckDowntime();
  absl::Status StoreFirstTariff();
  absl::Status TryToWrite();
  absl::Status LearnCurrency();
  void SetWriteStatus(const absl::Status& cause);
  void Loop();
  void Lead();
  bool TakeJobs(Jobs& jobs);
  void DecideBatch(Jobs& jobs);
  void DecideJobs(Transaction& transaction, Jobs& jobs);
  void FireTimers(Transaction& transaction, size_t most);
  void Commit(Jobs jobs);
  void Join();

  const EngineOptions options_;
  GuardedClock clock_;
  std::unique_ptr<storage::Store> store_;
  TariffStore tariffs_;

  // Only the engine's thread uses these five. No timer is set before `next_timer_`.
  Instant next_timer_;
  bool timers_due_ = true;
  std::shared_ptr<SeenTaps> seen_taps_;
  Jobs awaiting_timers_;
  // The jobs that the last batch did not finish, in order.
  Jobs unfinished_;

  mutable Mutex mutex_;
  CondVar wake_;
  std::deque<std::unique_ptr<Job>> queue_ ABSL_GUARDED_BY(mutex_);
  // It changes under `mutex_`, and is read without.
  std::atomic<size_t> queued_weight_ = 0;
  absl::Status write_status_ ABSL_GUARDED_BY(mutex_);
  std::optional<Currency> currency_ ABSL_GUARDED_BY(mutex_);
  std::atomic<bool> broken_ = false;
  std::atomic<Instant> decided_at_{};
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace tapledger
