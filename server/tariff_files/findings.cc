#include "server/tariff_files/findings.h"

#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"

namespace tapledger {

bool Findings::Check(const absl::Status& status) {
  if (!status.ok() && ++error_count_ <= kMaxListed) errors_.push_back(Message(status));
  return status.ok();
}

void Findings::Warn(string_view where, string_view cause) {
  has_doubts_ = true;
  Remark(where, cause);
}

void Findings::Warn(string_view kind, string_view where, string_view cause) {
  if (++counts_by_kind_[std::string(kind)] <= kMaxListedAlike) Warn(where, cause);
}

void Findings::Remark(string_view where, string_view cause) {
  if (++warning_count_ <= kMaxListed) warnings_.push_back(StrCat(where, ": warning: ", cause));
}

void Findings::TakeWarningsOf(TableReader& table) {
  table.OnWarning([this](string_view where, string_view cause) { Warn(where, cause); });
}

void Findings::ForEachRowLeavingOut(TableReader& table, string_view subject,
                                    absl::FunctionRef<void()> read) {
  TakeWarningsOf(table);
  while (table.Next()) {
    read();
    if (table.row_status().ok()) continue;
    const std::string where = table.Where();
    const string_view cause = absl::StripPrefix(table.row_status().message(), where + ": ");
    Warn(StrCat("bad rows in ", where.substr(0, where.rfind(':'))), where,
         StrCat(cause, ", so ", subject, " left out"));
  }
  Check(table.status());
}

void Findings::ForEachRow(TableReader& table, absl::FunctionRef<void()> read) {
  TakeWarningsOf(table);
  while (table.Next()) {
    if (table.row_status().ok()) read();
    Check(table.row_status());
  }
  Check(table.status());
}

std::vector<std::string> Findings::warnings() const {
  std::vector<std::string> listed = warnings_;
  if (warning_count_ > kMaxListed)
    listed.push_back(StrCat("and ", warning_count_ - kMaxListed, " more warnings"));
  for (const auto& [kind, count] : counts_by_kind_) {
    if (count > kMaxListedAlike)
      listed.push_back(StrCat("and ", count - kMaxListedAlike, " more ", kind));
  }
  return listed;
}

std::vector<std::string> Findings::mistakes() const {
  std::vector<std::string> lines = errors_;
  const size_t unlisted = error_count_ - errors_.size();
  if (unlisted > 0) lines.push_back(StrCat("and ", unlisted, " more"));
  return lines;
}

absl::Status Findings::status() const {
  if (error_count_ == 0) return absl::OkStatus();
  return Invalid("the tariff has ", error_count_,
                 error_count_ == 1 ? " mistake:\n" : " mistakes:\n",
                 absl::StrJoin(mistakes(), "\n"));
}

}  // namespace tapledger
