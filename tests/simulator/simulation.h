#pragma once

#include <cstdint>

#include "tests/simulator/seed.h"

namespace tapledger {

class FlakyPostgres;

// Whether the seed runs two servers on a shared journal, rather than one on its own disk. Few do,
// as they take far longer.
constexpr bool SharesJournal(uint64_t seed) { return seed % 32 == 6; }

// Runs the real engine and store through faults. Taps are delayed, reordered and sent again, and
// claims filed in between. One step runs at a time, so a seed replays. `postgres` may be null
// unless the seed shares a journal.
SimulationReport Simulate(uint64_t seed, FlakyPostgres* postgres);

}  // namespace tapledger
