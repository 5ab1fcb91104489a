// Each other file in this folder is one program for libFuzzer, and defines one FuzzTarget.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/text.h"
#include "io/file_set.h"

namespace tapledger {

using Seeds = std::vector<std::string>;

// `run` gets any bytes, and stops the process if the product mishandles them. `seeds` makes sound
// inputs, which the program writes into the corpus folder that is its first argument.
struct FuzzTarget {
  FuzzTarget(void (*run)(string_view input), Seeds (*seeds)()) noexcept;
};

// Stops the process, and says why, unless it is OK.
void MustBeOk(const absl::Status& status);

// Takes the first byte off `input`, as a choice among `count`.
size_t TakeChoice(string_view& input, size_t count);
std::string WithChoice(size_t choice, string_view rest);

// Several files as one input. Each is a form feed, its name, a line feed and its content.
std::string Bundle(const FileSet& files);
FileSet Unbundle(string_view input);

// A file or a folder, by its path in the repository.
std::string SourceFile(const std::string& path);
FileSet SourceFolder(const std::string& path);

// That of Amsterdam, whose clocks change.
const Calendar& FuzzCalendar();

}  // namespace tapledger
