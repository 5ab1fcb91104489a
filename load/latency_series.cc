#include "load/latency_series.h"

#include <algorithm>

namespace tapledger {

void LatencySeries::Add(std::chrono::nanoseconds at, std::chrono::nanoseconds latency,
                        uint64_t times) {
  while (static_cast<size_t>(at / slice_) >= kMaxSlices) JoinPairs();
  const auto slice = static_cast<size_t>(at / slice_);
  slices_.resize(std::max(slices_.size(), slice + 1));
  slices_[slice].Add(latency, times);
}

void LatencySeries::Smooth() {
  const auto gappy = [this] {
    return 10 * std::count_if(slices_.begin(), slices_.end(),
                              [](const Latencies& it) { return it.count() == 0; }) >
           std::ssize(slices_);
  };
  while (slices_.size() >= 16 && slice_ < std::chrono::milliseconds(128) && gappy()) JoinPairs();
}

void LatencySeries::JoinPairs() {
  std::vector<Latencies> joined((slices_.size() + 1) / 2);
  for (size_t i = 0; i < slices_.size(); ++i) joined[i / 2].Add(slices_[i]);
  slices_ = std::move(joined);
  slice_ *= 2;
}

}  // namespace tapledger
