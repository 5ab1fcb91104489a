#include "server/rpc/traffic.h"

#include "absl/strings/ascii.h"

namespace tapledger {

void Traffic::CountTaps(TapBatch& batch) {
  const Clock::time_point now = Clock::now();
  const auto& taps = batch.request().taps();
  const auto& results = batch.response().results();
  latency_.Observe(std::chrono::duration_cast<std::chrono::microseconds>(now - batch.received()),
                   taps.size());

  // A batch's taps are mostly alike, and gathering runs of them spares an atomic step for each.
  uint64_t ok = 0;
  std::chrono::seconds run{};
  uint64_t run_length = 0;
  const std::lock_guard lock(mutex_);
  for (int i = 0; i < results.size(); ++i) {
    const v1::Outcome outcome = results[i].outcome();
    if (outcome != v1::OUTCOME_OK) ++taps_[outcome];
    if (outcome == v1::OUTCOME_INVALID) continue;
    if (!taps[i].device_id().empty() && heard_.size() < kMostDevices) {
      heard_[absl::Hash<std::string>()(taps[i].device_id())] = now;
    }
    if (outcome != v1::OUTCOME_OK) continue;
    ++ok;
    const auto late =
        std::max(floor<std::chrono::seconds>(batch.decided() - TimeOf(taps[i].time())), {});
    if (late != run) lateness_.Observe(std::exchange(run, late), std::exchange(run_length, 0));
    ++run_length;
  }
  lateness_.Observe(run, run_length);
  taps_[v1::OUTCOME_OK] += ok;
}

void Traffic::Describe(MetricsText& metrics) {
  metrics.Counter("taps_total", "Taps answered, by outcome.");
  for (int outcome = v1::OUTCOME_OK; outcome <= v1::OUTCOME_INSUFFICIENT_BALANCE; ++outcome) {
    metrics.Labelled("outcome", NameOf(static_cast<v1::Outcome>(outcome)), taps_[outcome]);
  }
  metrics.Counter("calls_total", "Calls and streams that have ended, by status.");
  for (size_t code = 0; code < calls_.size(); ++code) {
    const std::string name = absl::StatusCodeToString(static_cast<absl::StatusCode>(code));
    metrics.Labelled("code", absl::AsciiStrToLower(name), calls_[code]);
  }
  metrics.Add("tap_latency_seconds", "From receiving a tap to answering it.", latency_);
  metrics.Add("tap_lateness_seconds", "From an accepted tap's own time to its arrival.", lateness_);

  const Clock::time_point now = Clock::now();
  const std::lock_guard lock(mutex_);
  absl::erase_if(heard_, [&](const auto& device) { return now - device.second > Days(7); });
  const auto silent = std::count_if(heard_.begin(), heard_.end(), [&](const auto& device) {
    return now - device.second > Days(1);
  });
  metrics.Gauge("validators", "Devices heard in the last week, since the start.",
                static_cast<double>(heard_.size()));
  metrics.Gauge("silent_validators", "Those of them not heard for a day.",
                static_cast<double>(silent));
}

}  // namespace tapledger
