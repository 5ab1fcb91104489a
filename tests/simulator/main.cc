// Usage: simulator FIRST_SEED COUNT

#include <iostream>

#include "absl/strings/numbers.h"
#include "common/log.h"
#include "tests/simulator/simulation.h"

int main(int argc, char** argv) {
  using tapledger::SimulationReport;
  uint64_t first = 0;
  uint64_t count = 0;
  if (argc != 3 || !absl::SimpleAtoi(argv[1], &first) || !absl::SimpleAtoi(argv[2], &count)) {
    std::cerr << "usage: simulator FIRST_SEED COUNT\n";
    return 2;
  }
  tapledger::ConfigureLog(tapledger::Level::kNone, false);
  SimulationReport sum;
  for (uint64_t seed = first; seed < first + count; ++seed) {
    SimulationReport report = tapledger::Simulate(seed);
    if (report.broken.empty() && seed % 10 == 0 &&
        tapledger::Simulate(seed).trace != report.trace) {
      report.broken = "a seed replays: the second run went otherwise";
    }
    if (!report.broken.empty()) {
      std::cout << "seed " << seed << " broke a promise: " << report.broken << "\n";
      return 1;
    }
    for (const auto figure :
         {&SimulationReport::taps, &SimulationReport::claims, &SimulationReport::power_cuts,
          &SimulationReport::failed_syncs, &SimulationReport::full_disks,
          &SimulationReport::in_checkpoint, &SimulationReport::in_recovery}) {
      sum.*figure += report.*figure;
    }
  }
  std::cout << count << " seeds kept every promise: " << sum.taps << " taps, " << sum.claims
            << " claims, " << sum.power_cuts << " power cuts, " << sum.failed_syncs
            << " failed syncs, " << sum.full_disks << " full disks; " << sum.in_checkpoint
            << " faults in a checkpoint and " << sum.in_recovery << " in a recovery\n";
  return 0;
}
