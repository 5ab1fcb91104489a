#pragma once

#include <memory>
#include <string>

#include "common/status.h"

namespace rocksdb {
class DB;
class Env;
struct Options;
}  // namespace rocksdb

namespace tapledger::storage {

// One opening of RocksDB. After an error it takes no more files, and is replaced by another while
// reads finish on it. RocksDB 7.8's own Resume will not do: after it, ingesting a file aborts the
// process, and a flush returns before it is done.
class RocksInstance {
 public:
  // The caller holds the folder's lock, and has retired any other instance.
  static absl::StatusOr<std::shared_ptr<RocksInstance>> Open(rocksdb::Env& env,
                                                             const std::string& folder,
                                                             size_t cache_bytes);
  ~RocksInstance();

  rocksdb::DB& db() const { return *db_; }

  // The options for writing a checkpoint's table file. Its index and filter are not partitioned:
  // they are small, and a late tap looks into every such file until compaction merges them.
  // Compressing is left to that too, which runs at a lower priority and drops what was overwritten.
  rocksdb::Options CheckpointOptions() const;
  // Ingests a table file. If that fails, only a new instance can tell whether it took effect.
  absl::Status Ingest(const std::string& path);
  // The first error in ingesting or compacting.
  absl::Status status() const;
  // Stops all background work. From then on the instance only reads, from files that it has open.
  void Retire();

 private:
  class Files;
  class Errors;
  RocksInstance() = default;

  std::shared_ptr<Files> files_;
  std::shared_ptr<Errors> errors_;
  std::unique_ptr<rocksdb::Env> env_;
  std::unique_ptr<rocksdb::DB> db_;
};

}  // namespace tapledger::storage
