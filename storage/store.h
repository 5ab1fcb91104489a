#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "common/metrics.h"
#include "common/mutex.h"
#include "storage/buffer/batch_writer.h"
#include "storage/folder.h"

namespace tapledger::storage {

class Database;

// A key-value store with atomic commits. A commit is one record in the journal, which is the
// write-ahead log. A checkpoint later ingests it into RocksDB, sorted and in bulk, and until then
// it is read from memory. Commits that queue during one sync share the next (group commit).
//
// One thread, the writer, changes it; any thread reads. After a failure nothing is written until
// Recover succeeds. DATA_LOSS means that it never will.
class Store {
 public:
  using Done = std::function<void(const absl::Status&)>;

  // Opens the store and replays the journal past the last checkpoint. With `options.serving`, it
  // first raises an older format, and a new server on a shared journal joins as joining.h says.
  static absl::StatusOr<std::unique_ptr<Store>> Open(const StoreOptions& options);
  // Waits until all commits are synced. It makes no last checkpoint.
  ~Store();

  // Only the writer's thread may call the functions in this group.

  BatchWriter& writer() { return writer_; }

  // Commits the writer's batch. It blocks only if the disk is far behind, as backpressure. `done`
  // is called in commit order on the store's own thread, and must not block. With OK, this batch
  // and all before it are durable and show in Read(). With an error, it is unknown whether they
  // are.
  void Commit(Done done);

  // Whether batches can be committed.
  bool writable() const { return status().ok() && journal_->leading(); }

  // Tries once to make the store writable; call it between batches. It drops what was committed but
  // is not durable, applies what the journal has beyond that, and takes the lead if no other server
  // has it.
  absl::Status Recover();

  // Checkpoints all that is committed, and waits for that. Call it between batches.
  absl::Status Flush();

  // Waits until all commits are synced, and lets another server take the lead at once. Neither
  // Commit nor Recover may be called from then on.
  void Resign();

  // Any thread may call the functions in this group.

  // Returns a snapshot of all that is durable, and of nothing else.
  View Read() const;
  Tip tip() const;

  // Has the writer's next Commit or Recover begin a checkpoint, unless one covers `position` or is
  // under way. Then waits up to `patience`, and says whether one covers it.
  absl::StatusOr<bool> AwaitCheckpoint(Position position, std::chrono::milliseconds patience);

  // Adds the latest checkpoint to the backups in `folder`. The last `keep` backups stay; zero keeps
  // all.
  absl::StatusOr<Position> Backup(const std::string& folder, uint32_t keep);
  // Drops all of the journal that is not needed for recovery, and rewrites the database without
  // what was deleted or overwritten. Returns a sentence for each place that may
  // still hold what commit `erased_at`, or an earlier one, deleted.
  absl::StatusOr<std::vector<std::string>> Purge(Position erased_at = 0);
  // Reads all files to the last byte.
  absl::Status VerifyFiles() const;

  Journal& journal() const { return *journal_; }
  absl::Status status() const;
  void Describe(MetricsText& metrics) const;

 private:
  explicit Store(const StoreOptions& options);
  static absl::StatusOr<std::unique_ptr<Store>> OpenFolder(const StoreOptions& options);
  absl::Status CatchUp();
  absl::Status Apply(Position position, string_view record);
  absl::Status CheckTip();
  absl::Status Rewind();
  // Waits a moment for the reads of earlier checkpoints to end, and says whether they have.
  bool AwaitOldReaders();
  // These two may release the mutex for a while.
  void BeginBatch() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Freeze() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SetLayers(std::shared_ptr<WriteBuffer> active, std::shared_ptr<const WriteBuffer> frozen,
                 std::shared_ptr<const Checkpoint> checkpoint)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SyncLoop();
  void CheckpointLoop();

  const StoreOptions options_;
  std::unique_ptr<Database> database_;
  std::unique_ptr<Journal> journal_;
  // Only the writer's thread uses this.
  BatchWriter writer_;
  Histogram sync_time_{std::chrono::microseconds(50)};
  Histogram checkpoint_time_{std::chrono::milliseconds(10)};
  // Held for the whole of a backup, so that only one runs at a time.
  Mutex backup_mutex_;

  mutable Mutex mutex_;
  CondVar sync_wanted_;
  CondVar checkpoint_wanted_;
  CondVar progressed_;
  std::shared_ptr<const Layers> layers_ ABSL_GUARDED_BY(mutex_);
  // Earlier checkpoints. While one is being read, RocksDB keeps all that it shows.
  std::vector<std::weak_ptr<const Checkpoint>> replaced_ ABSL_GUARDED_BY(mutex_);
  Tip committed_ ABSL_GUARDED_BY(mutex_);
  Tip durable_ ABSL_GUARDED_BY(mutex_);
  Tip frozen_at_ ABSL_GUARDED_BY(mutex_);
  Position checkpointed_ ABSL_GUARDED_BY(mutex_) = 0;
  Position wanted_checkpoint_ ABSL_GUARDED_BY(mutex_) = 0;
  std::vector<std::string> unsynced_ ABSL_GUARDED_BY(mutex_);
  size_t unsynced_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::vector<Done> waiting_ ABSL_GUARDED_BY(mutex_);
  bool syncing_ ABSL_GUARDED_BY(mutex_) = false;
  bool checkpointing_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;

  std::thread syncer_;
  std::thread checkpointer_;
};

}  // namespace tapledger::storage
