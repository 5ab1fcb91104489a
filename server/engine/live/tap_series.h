#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <vector>

#include "common/calendar.h"
#include "common/mutex.h"

namespace tapledger {

// The figures of some answered taps.
struct TapTally {
  // Where each band of lateness ends, but for the last.
  static constexpr std::array<Duration, 6> kBandEnds = {std::chrono::seconds(1),
                                                        std::chrono::seconds(10),
                                                        Minutes(1),
                                                        Minutes(10),
                                                        Hours(1),
                                                        Days(1)};

  void Accept(Duration lateness);
  void Add(const TapTally& other);

  uint64_t accepted() const;
  // The accepted taps that came over a minute after their own time.
  uint64_t late() const;
  uint64_t all() const { return accepted() + refused + duplicates + faulty; }

  std::array<uint64_t, kBandEnds.size() + 1> accepted_by_band{};
  uint64_t refused = 0;
  uint64_t duplicates = 0;
  uint64_t faulty = 0;
  // A week of taps that are each months late would overflow a count of milliseconds.
  std::chrono::duration<double> lateness_sum{};
  Duration max_lateness{};
  std::chrono::microseconds max_latency{};
};

// The taps of the last hour by the second, and of the last week by the minute, in memory of a fixed
// size. For any thread.
class TapSeries {
 public:
  struct Point {
    Instant start;
    TapTally tally;
  };

  explicit TapSeries(Instant started) : started_(started) {}

  void Add(Instant time, const TapTally& tally);
  // The last `count` steps that have ended by `now`, oldest first, less those that are out of
  // reach. Steps begin at whole multiples of their length since 1970.
  std::vector<Point> Read(Instant now, std::chrono::seconds step, size_t count) const;

 private:
  // A time's slot is used again once that time is out of reach.
  struct Ring {
    Ring(Duration unit, Duration reach) : unit(unit), reach(reach), slots(reach / unit + 1) {}
    size_t PlaceOf(Instant time) const { return time.time_since_epoch() / unit % slots.size(); }
    void Add(Instant time, const TapTally& tally);

    Duration unit;
    Duration reach;
    std::vector<Point> slots;
  };

  const Instant started_;
  mutable Mutex mutex_;
  Ring seconds_ ABSL_GUARDED_BY(mutex_){std::chrono::seconds(1), Hours(1)};
  Ring minutes_ ABSL_GUARDED_BY(mutex_){Minutes(1), Days(7)};
};

}  // namespace tapledger
