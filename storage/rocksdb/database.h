#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/mutex.h"
#include "storage/journal/record.h"

namespace rocksdb {
class DB;
class Env;
class FileLock;
class Snapshot;
}  // namespace rocksdb

namespace tapledger::storage {

class RocksInstance;
class WriteBuffer;

// The database as of one checkpoint. For any thread; it must not outlive the Database.
class Checkpoint {
 public:
  explicit Checkpoint(std::shared_ptr<RocksInstance> rocks);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint();

  // Whether the key is there. If so, its value is put in front of `value`.
  absl::StatusOr<bool> Get(string_view key, std::string& value) const;
  // Reads many keys, more cheaply than one Get for each. `keys` must be sorted.
  absl::StatusOr<std::vector<std::optional<std::string>>> GetMany(
      std::span<const string_view> keys) const;
  // A scan of much of the store should not fill the cache, which would push out what taps need.
  absl::Status Scan(const KeyRange& range, Visitor visit, bool fill_cache = true) const;
  // An estimate, from the files' indexes.
  uint64_t BytesIn(const KeyRange& range) const;

 private:
  std::shared_ptr<RocksInstance> rocks_;
  rocksdb::DB& db_;
  const rocksdb::Snapshot* snapshot_;
};

// RocksDB, written only by ingesting sorted table files. Its own write-ahead log and memtable are
// not used: the journal and the write buffer take their place.
class Database {
 public:
  // Fails if another process, or another Database, has `folder` open.
  static absl::StatusOr<std::unique_ptr<Database>> Open(rocksdb::Env& env,
                                                        const std::string& folder,
                                                        size_t cache_bytes);
  ~Database();

  // Ingests all of `buffer`, durably and atomically with the journal position that it reaches.
  absl::Status Ingest(const WriteBuffer& buffer, const Tip& tip);
  // Makes the database accept writes again after a failure, such as a full disk.
  absl::Status Resume();

  std::shared_ptr<const Checkpoint> Latest() const;
  // The journal position and checksum that the last Ingest stored.
  absl::StatusOr<Tip> tip() const;

  // Rewrites every file.
  absl::Status Compact();
  bool compacting() const;
  // How many places a read may have to look in, which compaction keeps down.
  size_t sorted_runs() const;

  // Backups in one folder share the files that they have in common. `format` is kept with each.
  absl::Status Backup(const std::string& folder, uint32_t keep, int format);
  // When the latest backup was begun, in Unix seconds. Zero if there is none that can be read.
  static int64_t LatestBackupTime(rocksdb::Env& env, const std::string& backups);
  // Restores the latest backup and returns its format. It fails if this release does not know that
  // format.
  static absl::StatusOr<int> Restore(rocksdb::Env& env, const std::string& backups,
                                     const std::string& folder);

  // Reads every block of every file.
  absl::Status VerifyChecksums() const;

 private:
  Database(rocksdb::Env& env, std::string folder, size_t cache_bytes)
      : env_(env), folder_(std::move(folder)), cache_bytes_(cache_bytes) {}
  std::shared_ptr<RocksInstance> rocks() const;

  rocksdb::Env& env_;
  const std::string folder_;
  const size_t cache_bytes_;
  rocksdb::FileLock* lock_ = nullptr;
  mutable Mutex mutex_;
  std::shared_ptr<RocksInstance> rocks_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger::storage
