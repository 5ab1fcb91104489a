#include "load/latencies.h"

#include <algorithm>
#include <cmath>

namespace tapledger {

// Bucket N holds what is up to this to the power N, in microseconds.
constexpr double kGrowth = 1.01;

void Latencies::Add(std::chrono::nanoseconds latency, uint64_t times) {
  const double micros = std::max(1.0, static_cast<double>(latency.count()) / 1000);
  const auto bucket = static_cast<size_t>(std::ceil(std::log(micros) / std::log(kGrowth)));
  buckets_.resize(std::max(buckets_.size(), bucket + 1));
  buckets_[bucket] += times;
  count_ += times;
}

void Latencies::Add(const Latencies& other) {
  buckets_.resize(std::max(buckets_.size(), other.buckets_.size()));
  for (size_t i = 0; i < other.buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
}

double Latencies::Percentile(double percent) const {
  const auto wanted = static_cast<uint64_t>(std::ceil(static_cast<double>(count_) * percent / 100));
  uint64_t seen = 0;
  for (size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
    seen += buckets_[bucket];
    if (seen >= wanted && seen > 0) return std::pow(kGrowth, bucket) / 1000;
  }
  return 0;
}

}  // namespace tapledger
