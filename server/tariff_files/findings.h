#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "io/table_reader.h"

namespace tapledger {

// What is wrong with a tariff folder, each as "file:line: cause". Warnings do not stop its use.
class Findings {
 public:
  // Of each kind; the rest is only counted.
  static constexpr size_t kMaxListed = 200;
  // Of the warnings that a feed can have by the thousand.
  static constexpr size_t kMaxListedAlike = 10;

  // Does nothing with an OK status. Returns whether it was OK.
  bool Check(const absl::Status& status);
  void Error(string_view where, string_view cause) { (void)Check(Invalid(where, ": ", cause)); }
  // Of something that may make a fare wrong or leave a trip unpriced.
  void Warn(string_view where, string_view cause);
  // The same for one of many alike. `kind` says what they are, in the plural.
  void Warn(string_view kind, string_view where, string_view cause);
  // A warning that puts no fare in doubt.
  void Remark(string_view where, string_view cause);

  // Calls `read` on each row, and notes every row's mistake as well as the file's.
  void ForEachRow(TableReader& table, absl::FunctionRef<void()> read);
  // For a table whose bad rows can be left out: a row's mistake is only a warning, which says that
  // `subject`, such as "the row is", is left out. `read` also gets the rows that are malformed.
  void ForEachRowLeavingOut(TableReader& table, string_view subject,
                            absl::FunctionRef<void()> read);

  size_t errors() const { return error_count_; }
  // Whether there is nothing worse than a remark.
  bool sound() const { return error_count_ == 0 && !has_doubts_; }

  std::vector<std::string> warnings() const;
  // The errors, and then how many more there are, if any.
  std::vector<std::string> mistakes() const;
  // All errors, one a line.
  absl::Status status() const;

 private:
  void TakeWarningsOf(TableReader& table);

  std::vector<std::string> errors_;
  std::vector<std::string> warnings_;
  size_t error_count_ = 0;
  size_t warning_count_ = 0;
  std::map<std::string, size_t> counts_by_kind_;
  bool has_doubts_ = false;
};

}  // namespace tapledger
