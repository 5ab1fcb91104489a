// A server that has no state yet joins a shared journal: from its first record, or from a backup if
// that has been trimmed.

#pragma once

#include "storage/folder.h"

namespace tapledger::storage {

// Readies the folder of a server with a shared journal, restoring `options.restore_from` if needed.
// Returns whether the server is new, which is when its folder had no record of the journal. If it
// cannot join, it fails with DATA_LOSS and leaves no store.
absl::StatusOr<bool> PrepareToJoin(const StoreOptions& options);

// Removes the files of a new server's store, and no others. The store must be closed.
absl::Status RemoveNewStore(const StoreOptions& options);

}  // namespace tapledger::storage
