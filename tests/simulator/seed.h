// What all parts of one run share: its dice, and its report.

#pragma once

#include <array>
#include <cstdint>
#include <random>
#include <string>

#include "codec/digest.h"
#include "common/text.h"

namespace tapledger {

// What a run counts.
enum class Figure : uint8_t {
  kTaps,
  kClaims,
  kPowerCuts,
  kFailedSyncs,
  kFullDisks,
  kFaultsInCheckpoint,
  kFaultsInRecovery,
  kFaultsInCompaction,
  kFaultsInRaise,
  kAskedCompactions,
  kOwnCompactions,
  kRaises,
  // From here on, only with a shared journal.
  kTakeovers,
  kFencedAppends,
  kLostRequests,
  kLostReplies,
  kLateCopies,
  kCount,
};

struct SimulationReport {
  // Empty, or the promise that was broken and how.
  std::string broken;
  std::array<uint64_t, static_cast<size_t>(Figure::kCount)> figures{};
  // Of every answer and figure in order: the same for the same seed.
  uint64_t trace = 0;
};

// For one thread at a time.
class Seed {
 public:
  explicit Seed(uint64_t number) : random_(number) {}

  int64_t Below(int64_t limit) { return static_cast<int64_t>(random_() % limit); }
  bool Chance(int percent) { return Below(100) < percent; }
  // For a user whose number of throws may differ from run to run.
  std::mt19937_64 OtherDice() { return std::mt19937_64(random_()); }

  void Trace(string_view step) { report_.trace = Checksum(step, report_.trace); }
  void Count(Figure figure) {
    ++report_.figures[static_cast<size_t>(figure)];
    Trace(StrCat("figure ", static_cast<int>(figure)));
  }

  // Only the first broken promise is kept, and the run then winds down.
  void Break(string_view promise, string_view how) {
    if (sound()) report_.broken = StrCat(promise, ": ", how);
  }
  bool sound() const { return report_.broken.empty(); }
  const SimulationReport& report() const { return report_; }

 private:
  std::mt19937_64 random_;
  SimulationReport report_;
};

}  // namespace tapledger
