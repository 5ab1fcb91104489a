#include "server/tariff_files/review.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_format.h"
#include "server/tariff_files/feed/check_feed.h"

namespace tapledger {

absl::StatusOr<std::vector<std::string>> FareFlawsOf(const FileSet& files, const Tariff& tariff,
                                                     Date today) {
  std::vector<std::string> flaws;
  if (tariff.fares() == nullptr) return flaws;
  TL_ASSIGN_OR_RETURN(const GtfsFolder folder, GtfsFolder::Find(files));
  const std::array media = {tariff.MediumOf(CardKind::kAnonymous),
                            tariff.MediumOf(CardKind::kPersonal), tariff.MediumOf(CardKind::kBank)};
  for (const FareFinding& finding : CheckFeed(folder, *tariff.fares(), today, media)) {
    std::string& text =
        flaws.emplace_back(StrCat(HeadingOf(finding.kind), " (", finding.count, "):"));
    for (const std::string& example : finding.examples)
      StrAppend(&text, "\n  ", Printable(example));
    const size_t more = finding.count - finding.examples.size();
    if (more > 0) StrAppend(&text, "\n  and ", more, " more");
  }
  return flaws;
}

std::string ContentsOf(const Tariff& tariff) {
  const Terms& terms = tariff.terms();
  const Network& network = tariff.network();
  const FeedFares& feed = network.feed;
  // Each of the feed's tables starts with a blank row.
  const auto rows = [](const auto& table) { return table.empty() ? 0 : table.size() - 1; };
  std::string text = absl::StrFormat(
      "%d operators, %d stations, %d lines, %d stops, %d products, %d refund schemes",
      terms.operators.size(), network.stations.size(),
      std::max(network.lines.size(), rows(feed.routes)),
      std::max(network.stops.size(), rows(feed.stops)), terms.products.size(),
      terms.check_out_schemes.size() + terms.delay_schemes.size());
  if (feed.version == FaresVersion::kV2) {
    absl::StrAppendFormat(&text,
                          "; Fares v2 with %d fare products, %d leg rules and %d transfer rules",
                          rows(feed.products), feed.leg_rules.size(), feed.transfer_rules.size());
  } else if (feed.version == FaresVersion::kV1) {
    absl::StrAppendFormat(&text, "; Fares v1 with %d fares and %d rules", rows(feed.fares),
                          feed.fare_rules.size());
  }
  return text;
}

}  // namespace tapledger
