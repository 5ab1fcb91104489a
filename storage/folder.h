// A store's folder:
//   FORMAT    the format version
//   db/       RocksDB
//   journal/  the local journal; or else
//   SHARED    which says that the journal is in PostgreSQL

#pragma once

#include <memory>
#include <string>

#include "storage/journal.h"
#include "storage/postgres_journal.h"
#include "storage/view.h"

namespace rocksdb {
class Env;
}

namespace tapledger::storage {

// The version of everything that is stored: the files, the keys and the records in them.
inline constexpr int kFormatVersion = 1;
// What FORMAT holds, and a backup too.
std::string FormatText();

struct StoreOptions {
  std::string folder;
  // Otherwise a folder without a store is an error, and a shared journal may be left out: the store
  // is then read as of its last checkpoint.
  bool serving = true;
  // Tables that are written often and seldom scanned. A scan of one looks at every buffered key.
  Tables unordered;
  // Tables whose values the writer keeps in memory. None of their values may be empty.
  Tables cached;
  size_t cached_keys = 8'000'000;
  // A checkpoint begins when this much has been written. Two such buffers can be in memory.
  size_t buffer_bytes = size_t{512} << 20;
  size_t block_cache_bytes = size_t{256} << 20;
  uint64_t segment_bytes = uint64_t{64} << 20;
  JournalWindow window;
  SharedJournalOptions shared;
  // The file system; null for the real one.
  rocksdb::Env* env = nullptr;

  rocksdb::Env& files() const;
};

// Refuses a format that it does not know. Makes the folder of a new store.
absl::Status CheckFormat(const StoreOptions& options);

// The journal that goes with the folder, whose database has reached `checkpointed`.
absl::StatusOr<std::unique_ptr<Journal>> OpenJournal(const StoreOptions& options,
                                                     Position checkpointed);

// Says that the folder's journal is in PostgreSQL from now on, and removes the local one.
absl::Status MarkShared(const StoreOptions& options);

// Fills a new folder from the latest backup in `backups`, and gives the position that it reaches.
absl::StatusOr<Position> RestoreStore(const std::string& backups, const StoreOptions& options);

}  // namespace tapledger::storage
