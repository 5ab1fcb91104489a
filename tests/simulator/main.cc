// Usage: simulator FIRST_SEED COUNT [POSTGRES]
//
// POSTGRES is a connection string of keywords and values, which with_postgres.py supplies. Without
// it, the seeds that share a journal are left out.

#include <iostream>

#include "absl/strings/numbers.h"
#include "common/log.h"
#include "tests/simulator/flaky_postgres.h"
#include "tests/simulator/simulation.h"

namespace tapledger {
namespace {

// In the order of Figure.
constexpr std::array kFigureNames = {"taps",
                                     "claims",
                                     "power cuts",
                                     "failed syncs",
                                     "full disks",
                                     "faults in a checkpoint",
                                     "faults in a recovery",
                                     "faults in a compaction",
                                     "faults in the start that raises format 1",
                                     "compactions by a purge",
                                     "compactions that RocksDB began",
                                     "stores raised from format 1",
                                     "takeovers",
                                     "leaders replaced in the middle of an append",
                                     "lost requests",
                                     "lost replies",
                                     "late copies of an append"};
static_assert(kFigureNames.size() == static_cast<size_t>(Figure::kCount));

// So many seeds reach everything that is counted, or else the simulator has lost its grip on it.
constexpr uint64_t kEnoughSeeds = 150;

int RunSeeds(uint64_t first, uint64_t count, FlakyPostgres* postgres) {
  SimulationReport sum;
  uint64_t left_out = 0;
  for (uint64_t seed = first; seed < first + count; ++seed) {
    if (SharesJournal(seed) && postgres == nullptr) {
      ++left_out;
      continue;
    }
    SimulationReport report = Simulate(seed, postgres);
    if (report.broken.empty() && seed % 10 == 0 && Simulate(seed, postgres).trace != report.trace) {
      report.broken = "a seed replays: the second run went otherwise";
    }
    if (!report.broken.empty()) {
      std::cout << "seed " << seed << " broke a promise: " << report.broken << "\n";
      return 1;
    }
    for (size_t i = 0; i < sum.figures.size(); ++i) sum.figures[i] += report.figures[i];
  }
  std::cout << count - left_out << " seeds kept every promise:\n";
  const auto shown = static_cast<size_t>(postgres != nullptr ? Figure::kCount : Figure::kTakeovers);
  bool reached_all = true;
  for (size_t i = 0; i < shown; ++i) {
    std::cout << "  " << sum.figures[i] << " " << kFigureNames[i] << "\n";
    reached_all = reached_all && sum.figures[i] > 0;
  }
  if (left_out > 0) std::cout << left_out << " more need PostgreSQL, and were left out.\n";
  if (reached_all || count < kEnoughSeeds) return 0;
  std::cout << "But no figure should be zero after so many.\n";
  return 1;
}

}  // namespace
}  // namespace tapledger

int main(int argc, char** argv) {
  uint64_t first = 0;
  uint64_t count = 0;
  if (argc < 3 || argc > 4 || !absl::SimpleAtoi(argv[1], &first) ||
      !absl::SimpleAtoi(argv[2], &count)) {
    std::cerr << "usage: simulator FIRST_SEED COUNT [POSTGRES]\n";
    return 2;
  }
  tapledger::ConfigureLog(tapledger::Level::kNone, false);
  if (argc == 3) return tapledger::RunSeeds(first, count, nullptr);
  const auto postgres = tapledger::FlakyPostgres::Connect(argv[3]);
  if (postgres.ok()) return tapledger::RunSeeds(first, count, postgres->get());
  std::cerr << postgres.status().message() << "\n";
  return 2;
}
