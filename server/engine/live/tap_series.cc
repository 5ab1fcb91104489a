#include "server/engine/live/tap_series.h"

#include <algorithm>
#include <numeric>

namespace tapledger {
namespace {

Instant StartOfStep(Instant time, Duration step) { return time - time.time_since_epoch() % step; }

}  // namespace

void TapTally::Accept(Duration lateness) {
  size_t band = 0;
  while (band < kBandEnds.size() && lateness > kBandEnds[band]) ++band;
  ++accepted_by_band[band];
  lateness_sum += lateness;
  max_lateness = std::max(max_lateness, lateness);
}

void TapTally::Add(const TapTally& other) {
  for (size_t band = 0; band < accepted_by_band.size(); ++band) {
    accepted_by_band[band] += other.accepted_by_band[band];
  }
  refused += other.refused;
  duplicates += other.duplicates;
  faulty += other.faulty;
  lateness_sum += other.lateness_sum;
  max_lateness = std::max(max_lateness, other.max_lateness);
  max_latency = std::max(max_latency, other.max_latency);
}

uint64_t TapTally::accepted() const {
  return std::accumulate(accepted_by_band.begin(), accepted_by_band.end(), uint64_t{0});
}

uint64_t TapTally::late() const {
  static_assert(kBandEnds[2] == Minutes(1));
  return std::accumulate(accepted_by_band.begin() + 3, accepted_by_band.end(), uint64_t{0});
}

void TapSeries::Ring::Add(Instant time, const TapTally& tally) {
  const Instant start = StartOfStep(time, unit);
  Point& slot = slots[PlaceOf(time)];
  if (slot.start < start) slot = {start};
  if (slot.start == start) slot.tally.Add(tally);
}

void TapSeries::Add(Instant time, const TapTally& tally) {
  const MutexLock lock(mutex_);
  seconds_.Add(time, tally);
  minutes_.Add(time, tally);
}

std::vector<TapSeries::Point> TapSeries::Read(Instant now, std::chrono::seconds step,
                                              size_t count) const {
  std::vector<Point> points;
  points.reserve(count);
  const MutexLock lock(mutex_);
  const Ring& ring = step % Minutes(1) == Duration() ? minutes_ : seconds_;
  const Instant oldest = StartOfStep(now, ring.unit) - ring.reach;
  for (Instant end = StartOfStep(now, step);
       points.size() < count && end > started_ && end - step >= oldest; end -= step) {
    Point& point = points.emplace_back(Point{end - step});
    for (Instant time = point.start; time < end; time += ring.unit) {
      const Point& slot = ring.slots[ring.PlaceOf(time)];
      if (slot.start == time) point.tally.Add(slot.tally);
    }
  }
  std::reverse(points.begin(), points.end());
  return points;
}

}  // namespace tapledger
