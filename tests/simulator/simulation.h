#pragma once

#include <cstdint>
#include <string>

namespace tapledger {

struct SimulationReport {
  // Empty, or the promise that was broken and how.
  std::string broken;
  uint64_t taps = 0;
  uint64_t claims = 0;
  uint64_t power_cuts = 0;
  uint64_t failed_syncs = 0;
  uint64_t full_disks = 0;
  // Of those faults.
  uint64_t in_checkpoint = 0;
  uint64_t in_recovery = 0;
  // Of every answer and fault in order: the same for the same seed.
  uint64_t trace = 0;
};

// Runs the real engine and store on a fragile disk. Taps are delayed, reordered and sent again, and
// claims filed in between. One step runs at a time, so a seed replays.
SimulationReport Simulate(uint64_t seed);

}  // namespace tapledger
