#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "load/riders.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {

// The riders' taps, day after day, in the order in which they reach a back office. Each rider goes
// out in the morning and comes back nine hours later. 2% of trips lack their check-out, and the
// taps of 5% come two to fourteen hours late, from a reader that was offline.
class TravelDays {
 public:
  struct Options {
    Date first_day;
    uint64_t seed = 0;
    // Keeps these taps' identities apart from those of other runs.
    uint32_t epoch = 0;
    bool with_late_taps = true;
  };

  // `riders` must outlive it.
  TravelDays(const Riders& riders, const Calendar& calendar, const Options& options);

  // Makes `batch` the next taps: `most`, or fewer where they would span over half a day. `cards`
  // gets each one's card.
  void Fill(size_t most, v1::StreamTapsRequest& batch, std::vector<uint32_t>& cards);

  // Whether one of its taps is from a reader that was offline.
  static bool IsLate(const v1::Tap& tap);

  // By when all the taps so far have been made.
  Instant clock() const { return TimeOf((minute_ + 1) * 60); }

 private:
  struct Event {
    uint32_t card;
    uint32_t hop;
    // Since the first day began.
    uint32_t second;
    bool out;
    bool late;
  };

  struct Device {
    Name name;
    uint64_t sequence = 0;
  };

  Instant TimeOf(int64_t second) const { return start_ + std::chrono::seconds(second); }
  void StartJourneys();
  int64_t AddTrip(uint32_t card, uint32_t hop, int64_t second);
  Device& DeviceOf(const Event& event);
  void Write(const Event& event, v1::Tap& tap);

  const Riders& riders_;
  const Options options_;
  const Instant start_;
  // The events that arrive in each of the coming minutes, in a ring.
  std::vector<std::vector<Event>> arriving_;
  int64_t minute_ = 0;
  size_t taken_ = 0;
  uint64_t drawn_ = 0;
  std::vector<Device> devices_;
};

}  // namespace tapledger
