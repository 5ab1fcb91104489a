// The tables of a journal in PostgreSQL.
//
// tapledger_journal has one row a commit. tapledger_state has a single row: the format, the first
// record, and who leads in which epoch.
//
// While any session holds a snapshot, PostgreSQL keeps every old version of a row. So from format 2
// on, neither an append nor a renewal of the lease updates tapledger_state:
// - Its `last` is only a lower bound. kJournalEnd gives the real one.
// - A lease is renewed in the sequence tapledger_lease, as a sequence is overwritten in place. It
//   holds the lease's end in milliseconds since 1970.
// The sequence tapledger_confirmed is there to be written: see PostgresJournal::Confirm.

#pragma once

#include <string>
#include <vector>

#include "storage/journal/journal.h"
#include "storage/journal/postgres.h"

namespace tapledger::storage {

// The journal's last position, as an expression in a statement on tapledger_state.
inline constexpr const char* kJournalEnd =
    "coalesce((SELECT max(position) FROM tapledger_journal WHERE position > last), last)";

// Makes the tables if they are not there, and checks their format.
absl::Status PrepareTables(Postgres& postgres);

// Adds, if it is not there, a trigger that refuses a new epoch to a server that does not know the
// journal's format. Release 1.0.0 looks at the format only when it starts, so a standby of it would
// otherwise take over a journal that has been raised since.
//
// A statement declares the newest format that its server knows in the setting tapledger.max_format.
// One that declares nothing counts as format 1.
absl::Status InstallFormatFence(Postgres& postgres);

// The settings under which PostgreSQL can lose a commit, each as a warning. With
// `replicated_disks`, it needs no replica of its own.
absl::StatusOr<std::vector<std::string>> RiskySettings(Postgres& postgres, bool replicated_disks);

// Atomically copies all that `source` retains into an empty journal. It is idempotent. The copy
// gets `format`, which is that of the source's folder.
absl::Status CopyJournal(Journal& source, int format, const std::string& url);

// Makes a row's `record` column: a checksum, the size, and the record compressed with LZ4.
// PostgreSQL and its replica each write every byte to both their log and their table, so shrinking
// it to a third pays for the compression.
//
// The checksum depends on the format. A running standby of release 1.0.0 never looks at the
// journal's format again, and this makes it stop at the first record that it could misread.
std::string PackRecord(Position position, string_view record, int format);
absl::Status UnpackRecord(Position position, string_view packed, std::string& record);

}  // namespace tapledger::storage
