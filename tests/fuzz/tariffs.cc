// A tariff's folder: its terms, and the tables of a railway.

#include "common/check.h"
#include "server/tariff_files/load.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

void FuzzTariff(string_view input) {
  Findings findings;
  const auto tariff = LoadTariff(Unbundle(input), findings);
  // What is published must load again from the store.
  if (tariff.ok()) TL_CHECK(Tariff::Deserialize((*tariff)->Serialize()).ok());
}

Seeds TariffSeeds() { return {Bundle(ExampleTariffFiles()), Bundle(SourceFolder("demo/harbour"))}; }

const FuzzTarget kTariffs(FuzzTariff, TariffSeeds);

}  // namespace
}  // namespace tapledger
