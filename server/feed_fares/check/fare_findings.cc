#include "server/feed_fares/check/fare_findings.h"

namespace tapledger {

string_view HeadingOf(FareFlaw flaw) {
  switch (flaw) {
    case FareFlaw::kRideWithoutFare:
      return "rides with no fare, which would be unpriced";
    case FareFlaw::kRiderWithoutFare:
      return "rides with no fare for some medium or rider category, which would be unpriced";
    case FareFlaw::kTimeframeGap:
      return "gaps between timeframes, in which a ride would be unpriced";
    case FareFlaw::kCalendarEnds:
      return "timeframes whose calendar has ended or ends soon, after which their rules never "
             "match";
    case FareFlaw::kUnreachedProduct:
      return "products that no rule reaches, which nobody would be charged";
    case FareFlaw::kTwoPrices:
      return "rides with two prices for one rider, of which the lower would be charged";
    case FareFlaw::kTwoTransferPrices:
      return "transfers with two prices for one rider, of which the lower would be charged";
    case FareFlaw::kPassWins:
      return "passes or upgrades that would be charged as a single fare, unless they are ruled out";
    case FareFlaw::kUnusualFare:
      return "fares that are unlikely to be meant, and would be charged as they stand";
    case FareFlaw::kAreaWithoutStops:
      return "areas or zones without stops, whose rules never match";
    case FareFlaw::kTransferWithoutLimit:
      return "transfers without a time limit, which hold for as long as a journey goes on";
    case FareFlaw::kChargedAgain:
      return "transfers that would charge again for what the journey has paid already";
    case FareFlaw::kOnlyInV1:
      return "fares that only Fares v1 has, where v2 would charge less or nothing";
  }
  return "";
}

void FareFindings::Add(FareFlaw kind, const std::string& what, string_view example) {
  Group& group = groups_[kind];
  if (!group.cases.insert(what).second || group.examples.size() == FareFinding::kMaxExamples)
    return;
  group.examples.push_back(example.empty() ? what : StrCat(what, ", as on ", example));
}

std::vector<FareFinding> FareFindings::Grouped() const {
  std::vector<FareFinding> findings;
  findings.reserve(groups_.size());
  for (const auto& [kind, group] : groups_)
    findings.push_back({kind, group.cases.size(), group.examples});
  return findings;
}

}  // namespace tapledger
