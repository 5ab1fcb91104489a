#pragma once

#include <cstring>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace tapledger {

// Debian builds Abseil with a string_view of its own, which std::string_view does not convert to.
using absl::StrAppend;
using absl::StrCat;
using absl::string_view;

// `text` in quotes, cut short and with control characters escaped, so that it is safe in a message.
std::string Quoted(string_view text);

// The same escapes, with no quotes and no cut: for somebody's text on a terminal.
std::string Printable(string_view text);

// memcpy, without its call for the short ids that most text here is. Returns the end of the copy.
[[gnu::always_inline]] inline char* CopyBytes(string_view from, char* to) {
  const char* bytes = from.data();
  const size_t size = from.size();
  if (size > 16) {
    std::memcpy(to, bytes, size);
  } else if (size >= 8) {
    std::memcpy(to, bytes, 8);
    std::memcpy(to + size - 8, bytes + size - 8, 8);
  } else {
    for (size_t i = 0; i < size; ++i) to[i] = bytes[i];
  }
  return to + size;
}

bool IsUtf8(string_view text);

// Lower-case letters and digits only: the form in which names from files are compared.
std::string Folded(string_view text);

}  // namespace tapledger
