#include "server/api/cursor.h"

#include <algorithm>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "server/api/validate.h"

namespace tapledger {

std::string CursorText(std::initializer_list<uint64_t> numbers) {
  return absl::StrJoin(numbers, ".");
}

absl::Status ParseCursor(string_view text, std::initializer_list<uint64_t*> numbers) {
  const std::vector<string_view> parts = absl::StrSplit(text, '.');
  const auto read = [](string_view part, uint64_t* into) { return absl::SimpleAtoi(part, into); };
  if (std::equal(parts.begin(), parts.end(), numbers.begin(), numbers.end(), read)) {
    return absl::OkStatus();
  }
  return InvalidField("cursor", "is not one that this method gave");
}

}  // namespace tapledger
