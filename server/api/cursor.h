// Where a watch resumes: a few numbers, as text that means nothing to a client.

#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>

#include "common/status.h"

namespace tapledger {

std::string CursorText(std::initializer_list<uint64_t> numbers);
absl::Status ParseCursor(string_view text, std::initializer_list<uint64_t*> numbers);

}  // namespace tapledger
