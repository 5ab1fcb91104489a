#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "load/latencies.h"

namespace tapledger {

// Latencies over time, in slices of equal length. The slices grow with the run, so a run of any
// length has enough of them for a plot, and not too many.
class LatencySeries {
 public:
  static constexpr size_t kMaxSlices = 160;

  // `at` is the time since the start.
  void Add(std::chrono::nanoseconds at, std::chrono::nanoseconds latency, uint64_t times);
  // Joins slices until few are empty, as they are between the answers of a short run. A silence of
  // half a second still shows.
  void Smooth();

  const std::vector<Latencies>& slices() const { return slices_; }
  double slice_seconds() const { return std::chrono::duration<double>(slice_).count(); }

 private:
  void JoinPairs();

  std::chrono::nanoseconds slice_ = std::chrono::milliseconds(1);
  std::vector<Latencies> slices_;
};

}  // namespace tapledger
