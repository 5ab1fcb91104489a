// A store's folder:
//   FORMAT    the format version
//   db/       RocksDB
//   journal/  the local journal; or else
//   SHARED    which says that the journal is in PostgreSQL

#pragma once

#include <memory>
#include <string>

#include "storage/format.h"
#include "storage/journal/journal.h"
#include "storage/journal/postgres_journal.h"
#include "storage/view.h"

namespace rocksdb {
class Env;
}

namespace tapledger::storage {

struct StoreOptions {
  std::string folder;
  // A serving open makes a store in a folder that has none, and raises an older format. Any other
  // open leaves the format as it is, and so must commit nothing. It may leave a shared journal out:
  // the store is then read as of its last checkpoint.
  bool serving = true;
  // Tables that are written often and seldom scanned. A scan of one looks at every buffered key.
  Tables unordered;
  // Tables whose values the writer keeps in memory. None of their values may be empty.
  Tables cached;
  size_t cached_keys = 16'000'000;
  // A checkpoint begins when this much has been written. Two such buffers can be in memory.
  size_t buffer_bytes = size_t{512} << 20;
  size_t block_cache_bytes = size_t{256} << 20;
  uint64_t segment_bytes = uint64_t{64} << 20;
  JournalWindow window;
  SharedJournalOptions shared;
  // The backups from which a new server starts if the shared journal has been trimmed.
  std::string restore_from;
  // The file system; null for the real one.
  rocksdb::Env* env = nullptr;

  rocksdb::Env& files() const;
  // Whether the folder has a file or folder of this name.
  bool Has(string_view name) const;
};

// Makes the folder durably, if it is not there.
absl::Status MakeFolder(const StoreOptions& options);

// Refuses a format that it does not know. Makes the folder of a new store.
absl::Status CheckFormat(const StoreOptions& options);

// The format that the folder's FORMAT file names, if this release knows it.
absl::StatusOr<int> ReadFormat(const StoreOptions& options);

// Makes FORMAT name at least `format`, atomically and durably. The caller holds the folder's lock,
// so that no older release is running on it.
absl::Status RaiseFormat(const StoreOptions& options, int format);

// The journal that goes with the folder, whose database has reached `checkpointed`.
absl::StatusOr<std::unique_ptr<Journal>> OpenJournal(const StoreOptions& options,
                                                     Position checkpointed);

// Says that the folder's journal is in PostgreSQL from now on, and removes the local one.
absl::Status MarkShared(const StoreOptions& options);

// Fills a new folder from the latest backup in `backups`, and gives the position that it reaches.
// The folder gets the backup's format.
absl::StatusOr<Position> RestoreStore(const std::string& backups, const StoreOptions& options);

}  // namespace tapledger::storage
