#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <string>

#include "common/metrics.h"
#include "server/api/tap_batch.h"
#include "server/engine/jobs/backend.h"

namespace tapledger {

// Counts what the server has answered since it started. For any thread.
class Traffic {
 public:
  using Clock = std::chrono::steady_clock;

  // `backend` gets the figures that the API gives out, and must outlive this.
  explicit Traffic(Backend& backend) : backend_(backend) {}

  void NoteDevices(const TapBatch& batch);
  // Takes no lock that is held for long, as it runs between two syncs of the journal.
  void CountTaps(const TapBatch& batch);
  void CountCall(const absl::Status& status) { ++calls_[static_cast<size_t>(status.code())]; }

  // Also forgets the devices that have been gone for a week.
  void Describe(MetricsText& metrics);

 private:
  Backend& backend_;
  std::array<std::atomic<uint64_t>, v1::Outcome_ARRAYSIZE> taps_{};
  std::array<std::atomic<uint64_t>, 17> calls_{};
  Histogram latency_{std::chrono::microseconds(100)};
  Histogram lateness_{std::chrono::seconds(1)};
};

}  // namespace tapledger
