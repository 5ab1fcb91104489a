#include "storage/scratch.h"

namespace tapledger::storage {

std::optional<string_view> Scratch::Get(string_view key) {
  const auto found = written_.find(key);
  if (found == written_.end()) return base_.Get(key);
  return found->second;
}

void Scratch::Scan(const KeyRange& range, Visitor visit) {
  auto own = written_.lower_bound(range.begin);
  bool more = true;
  const auto visit_own_before = [&](string_view key) {
    for (; more && own != written_.end() && own->first < key; ++own) {
      if (const auto& value = own->second) more = visit(own->first, *value);
    }
  };
  base_.Scan(range, [&](string_view key, string_view value) {
    visit_own_before(key);
    if (more && !written_.contains(key)) more = visit(key, value);
    return more;
  });
  visit_own_before(range.end);
}

void Scratch::Write(Operation operation, string_view key, string_view value) {
  std::optional<std::string> result;
  if (operation == Operation::kPut) result = std::string(value);
  if (operation == Operation::kAppend) result = StrCat(Get(key).value_or(""), value);
  written_[std::string(key)] = std::move(result);
}

absl::Status Scratch::status() const {
  return base_.status().ok() ? Writer::status() : base_.status();
}

}  // namespace tapledger::storage
