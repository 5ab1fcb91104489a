#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "storage/key_value.h"

namespace tapledger::storage {

// Reads a journal forward, on one thread at a time.
class JournalCursor {
 public:
  virtual ~JournalCursor() = default;
  // The next record, valid until the next call, or nothing if the journal has none yet.
  // OUT_OF_RANGE if it has been trimmed; DATA_LOSS if it is damaged.
  virtual absl::StatusOr<std::optional<string_view>> Next() = 0;
};

// The durable list of commits. One thread appends; any thread may do the rest.
class Journal {
 public:
  virtual ~Journal() = default;

  // Stores `records` from position `first`, which is last() + 1, and returns once they are durable.
  // After a failure they may or may not be there, and nothing more may be appended.
  virtual absl::Status Append(Position first, std::span<const std::string> records) = 0;

  // The cursor must not outlive the journal.
  virtual std::unique_ptr<JournalCursor> ReadFrom(Position position) = 0;

  // The oldest record still kept, and the newest. When none is kept, first() is last() + 1.
  virtual Position first() const = 0;
  virtual Position last() const = 0;

  // Says that the records up to `position` are no longer needed for recovery.
  virtual absl::Status Trim(Position position) = 0;
};

}  // namespace tapledger::storage
