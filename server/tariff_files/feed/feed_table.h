#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/calendar.h"
#include "common/text.h"
#include "common/units.h"
#include "io/table_reader.h"
#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// One file of a GTFS feed. A file that cannot be read is an error. A bad row is left out, with one
// warning that names its line. A getter rejects the row if its value is bad.
class FeedTable {
 public:
  using Column = TableReader::Column;
  enum Presence { kOptional, kRequired };

  // An optional file that is missing or empty has no rows. `findings` must outlive the table.
  FeedTable(const GtfsFolder& folder, const std::string& name, Presence presence,
            const std::vector<string_view>& required_columns, Findings& findings);

  Column Find(string_view name) { return table_ ? table_->Find(name) : Column(); }
  // Calls `read` on each row. It should keep the row only if ok() at its end.
  void ForEachRow(absl::FunctionRef<void()> read);

  const std::string& Text(Column column) const { return table_->Text(column); }
  const std::string& Needed(Column column);
  // A whole number from `min` to `max`, or `if_empty`.
  int64_t Number(Column column, int64_t min, int64_t max, int64_t if_empty = 0);
  // An empty value is false, or the zero date.
  bool Flag(Column column) { return table_->Flag(column); }
  Date Day(Column column);
  Duration TimeOfDay(Column column) { return table_->TimeOfDay(column); }
  // An amount that must be there, and in the feed's currency if the row names one.
  Cents Amount(Column amount, Column currency, const FeedFares& feed);

  // "file:line".
  std::string Where() const { return table_->Where(); }
  bool ok() const { return !skipped_ && table_->row_status().ok(); }
  void Reject(Column column, string_view cause) { table_->Reject(column, cause); }
  // Leaves the row out in silence, because its cause has had its warning.
  void Skip() { skipped_ = true; }
  // Warns of a row that is kept.
  void Warn(string_view cause) { findings_->Warn(table_->Where(), cause); }
  // Refuses the feed for this row, and reads no further.
  void Fail(string_view cause);

 private:
  std::optional<TableReader> table_;
  Findings* findings_;
  bool skipped_ = false;
  bool failed_ = false;
};

}  // namespace tapledger
