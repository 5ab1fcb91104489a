#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "storage/batch_writer.h"
#include "storage/journal.h"
#include "storage/local_journal.h"
#include "storage/view.h"

namespace tapledger::storage {

class Database;

// The version of everything on disk: the files, the keys and the records in them.
inline constexpr int kFormatVersion = 1;

struct StoreOptions {
  std::string folder;
  bool create = true;
  // Tables that are written often and seldom scanned. A scan of one looks at every buffered key.
  Tables unordered;
  // Tables whose values the writer keeps in memory. None of their values may be empty.
  Tables cached;
  size_t cached_keys = 8'000'000;
  // A checkpoint begins when this much has been written. Two such buffers can be in memory.
  size_t buffer_bytes = size_t{512} << 20;
  size_t block_cache_bytes = size_t{256} << 20;
  LocalJournalOptions journal;
  // The file system; null for the real one.
  rocksdb::Env* env = nullptr;
};

// Keys and values, changed in atomic commits. A commit is one journal record. It reaches RocksDB
// later, sorted and in bulk, and is read from memory until then.
//
// One thread writes and commits; any thread reads. The first failure stops all writing for good:
// reopening recovers every commit that was reported durable.
class Store {
 public:
  using Done = std::function<void(const absl::Status&)>;

  static absl::StatusOr<std::unique_ptr<Store>> Open(const StoreOptions& options);
  // Waits for the commits made, without a last checkpoint.
  ~Store();

  BatchWriter& writer() { return writer_; }

  // Ends the writer's batch, and blocks only if the disk is far behind. `done` is called, in commit
  // order and on the store's own thread, once this batch and all before it are durable and show in
  // Read(), or with the reason why that is unknown. It must not block.
  void Commit(Done done);

  // Checkpoints all that is committed, and waits. For the writing thread, between batches.
  absl::Status Flush();

  // All that is durable, and nothing else.
  View Read() const;

  Journal& journal() const { return *journal_; }
  absl::Status status() const;
  // Reads all files to the last byte.
  absl::Status VerifyFiles() const;

 private:
  explicit Store(const StoreOptions& options);
  absl::Status Recover();
  void Freeze(std::unique_lock<std::mutex>& lock);
  void SyncLoop();
  void CheckpointLoop();

  const StoreOptions options_;
  std::unique_ptr<Database> database_;
  std::unique_ptr<Journal> journal_;
  BatchWriter writer_;

  mutable std::mutex mutex_;
  std::condition_variable sync_wanted_;
  std::condition_variable checkpoint_wanted_;
  std::condition_variable progressed_;
  std::shared_ptr<const Layers> layers_;
  Position committed_ = 0;
  Position durable_ = 0;
  Position frozen_at_ = 0;
  std::vector<std::string> unsynced_;
  size_t unsynced_bytes_ = 0;
  std::vector<Done> waiting_;
  absl::Status failure_;
  bool closing_ = false;

  std::thread syncer_;
  std::thread checkpointer_;
};

}  // namespace tapledger::storage
