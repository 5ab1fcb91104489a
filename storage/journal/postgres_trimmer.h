#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "common/mutex.h"
#include "storage/journal/journal.h"
#include "storage/journal/postgres.h"

namespace tapledger::storage {

// Drops old records from a journal in PostgreSQL. Any thread may use it.
class PostgresTrimmer {
 public:
  explicit PostgresTrimmer(std::shared_ptr<PostgresHosts> hosts);
  ~PostgresTrimmer();

  // Moves the journal's start as Journal::Trim says, and returns the new one. The rows before it
  // are deleted in small transactions, in the background if there are many.
  absl::StatusOr<Position> Trim(Position position, const JournalWindow& window);

  // Rewrites the table into new files, without the rows before the journal's start. A deleted row
  // stays readable in the old files, also after VACUUM. Appends wait meanwhile, so it refuses if
  // the journal is long or another session does not let go of the table.
  absl::Status Rewrite();

  // The size of the table with its index, as of some seconds ago.
  uint64_t bytes() const { return bytes_; }

 private:
  void DeleteLoop();

  const std::shared_ptr<PostgresHosts> hosts_;
  std::atomic<uint64_t> bytes_ = 0;
  Mutex mutex_;
  CondVar wake_;
  bool rows_left_ ABSL_GUARDED_BY(mutex_) = false;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread deleter_;
};

}  // namespace tapledger::storage
