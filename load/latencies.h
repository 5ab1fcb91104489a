#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace tapledger {

// Any number of durations, kept to within 1%.
class Latencies {
 public:
  void Add(std::chrono::nanoseconds latency, uint64_t times = 1);
  void Add(const Latencies& other);

  uint64_t count() const { return count_; }
  // In milliseconds, what `percent` of them stay within. Zero if there are none.
  double Percentile(double percent) const;

 private:
  std::vector<uint64_t> buckets_;
  uint64_t count_ = 0;
};

}  // namespace tapledger
