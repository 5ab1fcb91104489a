#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/calendar.h"
#include "common/currency.h"
#include "common/status.h"
#include "common/units.h"
#include "io/byte_source.h"
#include "io/written_dates.h"

namespace tapledger {

// Takes a doubt about a file that does not stop its reading. `where` is "file:line".
using FileWarning = std::function<void(string_view where, string_view cause)>;

// Writes it to the log.
void LogFileWarning(string_view where, string_view cause);

// "1" for the "1.0" or "1,00" that a spreadsheet made of it. Any other id stays as it is.
string_view Unpadded(string_view id);

// Fails if the table has more lines than that, or cannot be read to its end. It is far quicker than
// reading the rows and keeps nothing, so a reader that keeps every row calls it first.
absl::Status CheckLineCount(OwnedSource source, string_view name, size_t max_lines);

// Reads every table that we take in, row by row, as people and spreadsheets save them: UTF-8,
// UTF-16 or Windows-1252; any line ends; commas, semicolons, tabs or bars; a title above the
// header; empty rows; spaces around values. Every error names the file, the line and the cause.
//
// A column is named by its spellings, such as "name_long|naam". Case, spaces and punctuation in a
// header make no difference.
class TableReader {
 public:
  static constexpr size_t kMaxRowBytes = size_t{1} << 20;
  static constexpr size_t kMaxFieldBytes = size_t{64} << 10;
  // A spreadsheet has 16,384, and may write them all.
  static constexpr size_t kMaxColumns = 20'000;
  static constexpr size_t kMaxTitleLines = 20;
  // A file that has not shown the order of its dates within so many bytes counts as ambiguous.
  static constexpr size_t kMaxLookAheadBytes = size_t{256} << 20;

  struct Column {
    std::optional<size_t> index;
    explicit operator bool() const { return index.has_value(); }
  };

  // The header is the first line that has all the `required` columns. `name` is for messages.
  static absl::StatusOr<TableReader> Open(OwnedSource source, std::string name,
                                          const std::vector<string_view>& required);
  static absl::StatusOr<TableReader> OpenPath(const std::string& path,
                                              const std::vector<string_view>& required);

  // A column that the file lacks reads as empty in every row.
  Column Find(string_view spellings);
  const std::vector<std::string>& header() const { return header_; }

  // By default, warnings go to the log. A file gets each kind of warning once.
  void OnWarning(FileWarning warn) { warn_ = std::move(warn); }

  // Names the columns with dates, which are all read in one order of day and month. If `order` is
  // unknown, the first date that fits only one decides, wherever in the file it stands. Without
  // such a date the day comes first, with a warning.
  void SetDateColumns(std::vector<Column> columns, DateOrder order);

  // Moves to the next row that is not empty. False at the end, or when status() has turned bad.
  bool Next();
  // Why the file itself could not be read on.
  const absl::Status& status() const { return status_; }

  // The getters give zero for an empty value. For a bad one they do too, and keep the row's first
  // mistake in row_status().
  const std::string& Text(Column column) const;
  // Text that must be there.
  const std::string& Needed(Column column);
  // Text that names something, and so must not be a number that a spreadsheet has rounded.
  const std::string& Id(Column column);
  int64_t Whole(Column column);
  double Decimal(Column column);
  Cents Amount(Column column, const Currency& currency);
  bool Flag(Column column);
  Date Day(Column column);
  Duration TimeOfDay(Column column);
  Instant Time(Column column, const Calendar& calendar);
  // A date, with or without a time, in a form that ParseDate or Calendar::Parse reads rightly.
  std::string DateText(Column column);

  // Records a mistake in this row, unless it has one already.
  void Reject(string_view cause);
  void Reject(Column column, string_view cause);
  const absl::Status& row_status() const { return row_status_; }

  size_t line() const { return row_line_; }
  // "file:line".
  std::string Where() const { return StrCat(name_, ":", row_line_); }

 private:
  struct Dates {
    std::vector<Column> columns;
    DateOrder order = DateOrder::kUnknown;
    // Whether the caller gave the order.
    bool stated = false;
    // What decided the order, in words. Empty if nothing did.
    std::string reason;
    bool warned = false;
  };

  // What the rows so far have shown of the file's encoding.
  struct Encodings {
    bool utf8 = false;
    bool windows = false;
    bool warned = false;
  };

  TableReader() = default;

  absl::Status FindHeader(const std::vector<string_view>& required);
  bool ReadLine(std::string& line);
  bool Fail(string_view cause);
  void CheckEncoding();
  void SettleDates();
  bool SettleDatesByThisRow();
  template <typename T, typename Parse>
  T Parsed(Column column, Parse parse);
  template <typename T>
  T Checked(Column column, const absl::StatusOr<T>& value) {
    if (!value.ok()) Reject(column, value.status().message());
    return value.value_or(T{});
  }

  OwnedSource source_;
  std::string name_;
  string_view unread_;
  bool after_carriage_return_ = false;
  size_t lines_read_ = 0;
  size_t row_line_ = 0;
  char separator_ = ',';
  std::vector<std::string> header_;
  std::string row_;
  std::vector<std::string> fields_;
  absl::Status status_;
  absl::Status row_status_;
  FileWarning warn_ = LogFileWarning;
  Dates dates_;
  Encodings encodings_;
};

}  // namespace tapledger
