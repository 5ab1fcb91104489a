#include "cli/commands/tariff_report.h"

#include <algorithm>
#include <array>
#include <iostream>

#include "absl/strings/str_format.h"
#include "cli/framework/command.h"
#include "server/tariff_files/feed/check_feed.h"
#include "server/tariff_files/load.h"

namespace tapledger {
namespace {

// Returns whether there was nothing to warn of.
absl::StatusOr<bool> WarnOfFareFlaws(const FileSet& files, const Tariff& tariff) {
  if (tariff.fares() == nullptr) return true;
  TL_ASSIGN_OR_RETURN(const GtfsFolder folder, GtfsFolder::Find(files));
  const std::array media = {tariff.MediumOf(CardKind::kAnonymous),
                            tariff.MediumOf(CardKind::kPersonal), tariff.MediumOf(CardKind::kBank)};
  const std::vector<FareFinding> found =
      CheckFeed(folder, *tariff.fares(), tariff.calendar().DateOf(WallClock()), media);
  for (const FareFinding& finding : found) {
    std::cerr << "warning: " << HeadingOf(finding.kind) << " (" << finding.count << "):\n";
    for (const std::string& example : finding.examples)
      std::cerr << "  " << Printable(example) << "\n";
    const size_t more = finding.count - finding.examples.size();
    if (more > 0) std::cerr << "  and " << more << " more\n";
  }
  return found.empty();
}

std::string Contents(const Tariff& tariff) {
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

}  // namespace

absl::StatusOr<std::shared_ptr<const Tariff>> LoadAndWarn(const FileSet& files,
                                                          Findings& findings) {
  absl::StatusOr<std::shared_ptr<const Tariff>> tariff = LoadTariff(files, findings);
  for (const std::string& warning : findings.warnings()) std::cerr << warning << "\n";
  return tariff;
}

absl::Status CheckAndReport(const FileSet& files) {
  Findings findings;
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<const Tariff> tariff, LoadAndWarn(files, findings));
  TL_ASSIGN_OR_RETURN(const bool flawless, WarnOfFareFlaws(files, *tariff));
  return Print(
      StrCat(Quoted(tariff->terms().name),
             findings.sound() && flawless ? " is sound: " : " can be used, but see the warnings: ",
             Contents(*tariff), ".\n"));
}

}  // namespace tapledger
