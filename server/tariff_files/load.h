#pragma once

#include <memory>
#include <string>

#include "server/tariff/tariff.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/tariff_files.h"

namespace tapledger {

// Reads and checks a whole tariff. The error lists every mistake; `findings` also gets warnings.
absl::StatusOr<std::shared_ptr<const Tariff>> LoadTariff(const TariffFiles& files,
                                                         Findings& findings);

// The same from a folder, or the example tariff for an empty one, passing over warnings.
absl::StatusOr<std::shared_ptr<const Tariff>> LoadTariff(const std::string& folder);

}  // namespace tapledger
