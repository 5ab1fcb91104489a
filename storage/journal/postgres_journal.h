#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "storage/journal/journal.h"

namespace tapledger::storage {

struct SharedJournalOptions {
  // A libpq connection string, which may name several hosts. It is empty for a local journal.
  std::string url;
  // Where clients reach this server, for standbys to pass on.
  std::string address;
  std::chrono::milliseconds lease{2000};
  // The operator's word that PostgreSQL's disks are replicated synchronously, as in some managed
  // services. Having no synchronous replica is then no risk.
  bool replicated_disks = false;
};

// A journal that several servers share. The lease only says when another may take over. Safety
// comes from fencing: the epoch is a fencing token, which every append checks in the statement that
// writes it, so a replaced leader can add nothing.
//
// Its last() is always a position that the synchronous replica is known to have. The primary can
// show more: a commit whose wait for the replica was cancelled, or ended by a restart.
//
// A standby follows a journal of an older format as it is. Taking the lead raises the format.
absl::StatusOr<std::unique_ptr<Journal>> OpenPostgresJournal(const SharedJournalOptions& options);

}  // namespace tapledger::storage
