// What is said of a tariff that has loaded, by `tariff check` and by the API.

#pragma once

#include <string>
#include <vector>

#include "common/calendar.h"
#include "io/file_set.h"
#include "server/tariff/tariff.h"

namespace tapledger {

// What would misbill in the fares of the feed in `files`, from which `tariff` was loaded. Each kind
// of flaw is one text: a heading, and a line for each example.
absl::StatusOr<std::vector<std::string>> FareFlawsOf(const FileSet& files, const Tariff& tariff,
                                                     Date today);

// How many operators, stops and so on it has, for people.
std::string ContentsOf(const Tariff& tariff);

}  // namespace tapledger
