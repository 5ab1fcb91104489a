#include "server/feed_fares/check/check_fares.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/text.h"
#include "server/feed_fares/check/checks.h"
#include "server/feed_fares/check/sample_rides.h"

namespace tapledger {

bool SoundsLikePass(string_view text) {
  static constexpr std::array<string_view, 12> kWords = {
      "pass",   "daypass", "day",     "days",   "daily",   "week",
      "weekly", "month",   "monthly", "annual", "upgrade", "supplement"};
  const std::string lower = absl::AsciiStrToLower(text);
  const std::vector<string_view> words =
      absl::StrSplit(lower, absl::ByAnyChar(" _-/(),.:0123456789"));
  return std::ranges::find_first_of(words, kWords) != words.end();
}

std::vector<FareFinding> CheckFares(const FareIndex& index, const FareCheckInput& input) {
  FareFindings found;
  const std::vector<RouteRides> routes = SampleRides(index, input.patterns, input.v1 != nullptr);
  if (index.feed().version == FaresVersion::kV2) {
    CheckRidesV2(index, routes, input, found);
  } else {
    CheckRidesV1(index, routes, found);
  }
  CheckFareTables(index, input.today, found);
  CheckAmounts(index.feed(), found);
  CheckTransferRules(index.feed(), found);
  return found.Grouped();
}

}  // namespace tapledger
