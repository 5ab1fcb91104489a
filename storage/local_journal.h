#pragma once

#include <memory>
#include <string>

#include "storage/journal.h"

namespace rocksdb {
class Env;
}

namespace tapledger::storage {

struct LocalJournalOptions {
  uint64_t segment_bytes = uint64_t{64} << 20;
  // This much is kept after it is no longer needed for recovery, for those who follow changes.
  uint64_t kept_bytes = uint64_t{1} << 30;
};

// A journal in segment files in `folder`, which the caller has to itself.
//
// A file beside them, the mark, holds the last position known to be synced. It tells a damaged
// record, which refuses the open, from a write that a crash tore before it was acknowledged.
absl::StatusOr<std::unique_ptr<Journal>> OpenLocalJournal(rocksdb::Env& env, std::string folder,
                                                          const LocalJournalOptions& options);

}  // namespace tapledger::storage
