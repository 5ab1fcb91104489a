#include "cli/commands/tariff_report.h"

#include <iostream>

#include "cli/framework/command.h"
#include "server/tariff_files/load.h"
#include "server/tariff_files/review.h"

namespace tapledger {

absl::StatusOr<std::shared_ptr<const Tariff>> LoadAndWarn(const FileSet& files,
                                                          Findings& findings) {
  absl::StatusOr<std::shared_ptr<const Tariff>> tariff = LoadTariff(files, findings);
  for (const std::string& warning : findings.warnings()) std::cerr << warning << "\n";
  return tariff;
}

absl::Status CheckAndReport(const FileSet& files) {
  Findings findings;
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<const Tariff> tariff, LoadAndWarn(files, findings));
  TL_ASSIGN_OR_RETURN(const std::vector<std::string> flaws,
                      FareFlawsOf(files, *tariff, tariff->calendar().DateOf(WallClock())));
  for (const std::string& flaw : flaws) std::cerr << "warning: " << flaw << "\n";
  return Print(StrCat(
      Quoted(tariff->terms().name),
      findings.sound() && flaws.empty() ? " is sound: " : " can be used, but see the warnings: ",
      ContentsOf(*tariff), ".\n"));
}

}  // namespace tapledger
