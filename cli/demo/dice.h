#pragma once

#include <cstddef>
#include <cstdint>

#include "common/calendar.h"

namespace tapledger::demo {

// Random numbers that are the same on every machine, which those of <random>'s distributions are
// not. This is SplitMix64.
class Dice {
 public:
  explicit Dice(uint64_t seed) : state_(seed) {}
  Dice(Date date, uint64_t subject)
      : state_(date.time_since_epoch().count() * 1'000'003 + subject) {}

  uint64_t Next() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  int Below(size_t limit) { return static_cast<int>(Next() % limit); }
  bool OneIn(int times) { return Below(times) == 0; }
  Duration UpTo(Duration limit) { return Duration(Next() % limit.count()); }
  // From `-spread` to `spread`, and mostly near zero.
  Duration Around(Duration spread) {
    const Duration first = UpTo(spread);
    return first - UpTo(spread);
  }

 private:
  uint64_t state_;
};

}  // namespace tapledger::demo
