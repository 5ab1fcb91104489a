#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/key_value.h"

namespace tapledger::storage {

// Reads a journal forward, on one thread at a time.
class JournalCursor {
 public:
  virtual ~JournalCursor() = default;
  // The next record, valid until the next call, or nothing past the journal's last().
  // OUT_OF_RANGE if it has been trimmed; DATA_LOSS if it is damaged.
  virtual absl::StatusOr<std::optional<string_view>> Next() = 0;
};

// How much of a journal is retained for the change feed once recovery no longer needs it.
struct JournalWindow {
  std::chrono::hours age{72};
  // Only a local journal is limited by size too.
  uint64_t bytes = uint64_t{4} << 30;
};

// What a standby last said of itself.
struct StandbyReport {
  std::string address;
  Position position = 0;
  // How many records the journal had beyond that.
  uint64_t lag = 0;
  std::chrono::milliseconds age{};
};

// The write-ahead log: the durable list of commits. One thread at a time may call Append, Refresh,
// TryToLead and ReportStandby. Any thread may call the rest.
class Journal {
 public:
  virtual ~Journal() = default;

  // Finds out where the journal really ends. Call it at the start, after a failed Append, and
  // repeatedly on a standby.
  virtual absl::Status Refresh() = 0;

  // Makes this server the leader, which alone may append, unless another server leads. It may
  // advance last().
  virtual absl::Status TryToLead() = 0;
  virtual bool leading() const = 0;
  // Lets another server take over at once. Neither Append nor TryToLead may be called from then on.
  virtual void Resign() {}
  // Whether other servers may share this journal, and the leader's address if it is known.
  virtual bool shared() const { return false; }
  virtual std::string leader() const { return ""; }
  // With a shared journal, the address that this server gives to clients.
  virtual std::string address() const { return ""; }
  // Tells the other servers how far this standby has come. It may be called as often as Refresh.
  virtual void ReportStandby(Position /*applied*/) {}
  // The first hundred by address that have reported in the last day, and have not led or stopped
  // since.
  virtual absl::StatusOr<std::vector<StandbyReport>> Standbys() {
    return std::vector<StandbyReport>();
  }
  // The format of a shared journal as of the last Refresh. A local one has that of its folder.
  virtual std::optional<int> format() const { return std::nullopt; }
  // How many of its settings can lose a commit.
  virtual size_t risks() const { return 0; }

  // About how much room it takes on disk. It does not block.
  virtual uint64_t bytes() const { return 0; }

  // Stores `records` from position `first`, which is last() + 1, and returns once they are durable.
  // After a failure they may or may not be there, and it no longer leads.
  virtual absl::Status Append(Position first, std::span<const std::string> records) = 0;

  // The cursor must not outlive the journal.
  virtual std::unique_ptr<JournalCursor> ReadFrom(Position position) = 0;

  // The oldest record still kept, and the newest. When none is kept, first() is last() + 1.
  virtual Position first() const = 0;
  virtual Position last() const = 0;

  // Drops records up to `position`, which this server no longer needs, that are outside `window`.
  // A shared journal drops only what a backup covers.
  virtual absl::Status Trim(Position position, const JournalWindow& window) = 0;
  // Makes what has been trimmed leave the files that hold the journal, where Trim does not.
  virtual absl::Status Scrub() { return absl::OkStatus(); }
  virtual absl::Status NoteBackup(Position /*position*/) { return absl::OkStatus(); }
};

// Visits the records from `from` to the journal's last.
absl::Status ForEachRecord(Journal& journal, Position from,
                           absl::FunctionRef<absl::Status(Position, string_view)> visit);

}  // namespace tapledger::storage
