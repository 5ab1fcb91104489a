#include "server/calls/traffic.h"

#include "absl/strings/ascii.h"

namespace tapledger {
namespace {

uint64_t& CountOf(Outcome refusal, TapTally& tally) {
  switch (refusal) {
    case Outcome::kDuplicate:
      return tally.duplicates;
    case Outcome::kConflict:
    case Outcome::kQuarantined:
    case Outcome::kInvalid:
      return tally.faulty;
    default:
      return tally.refused;
  }
}

}  // namespace

void Traffic::NoteDevices(const TapBatch& batch) {
  backend_.validators().Note(batch.taps(), std::max(backend_.engine().now(), batch.clock_time()));
}

void Traffic::CountTaps(const TapBatch& batch) {
  using std::chrono::microseconds;
  TapTally tally{.faulty = batch.size() - batch.taps().size(),
                 .max_latency = duration_cast<microseconds>(Clock::now() - batch.received())};
  latency_.Observe(tally.max_latency, batch.size());
  std::vector<microseconds> delays;
  delays.reserve(batch.size());
  for (size_t i = 0; i < batch.taps().size(); ++i) {
    const Verdict& verdict = batch.answers()[i].verdict;
    if (verdict.ok()) {
      const Duration delay = std::max(batch.taps()[i].tap.delay, {});
      delays.emplace_back(delay);
      tally.Accept(delay);
    } else {
      ++taps_[static_cast<size_t>(verdict.outcome)];
      ++CountOf(verdict.outcome, tally);
    }
  }
  lateness_.ObserveAll(delays);
  taps_[v1::OUTCOME_OK] += delays.size();
  taps_[v1::OUTCOME_INVALID] += batch.size() - batch.taps().size();
  if (batch.size() > 0) backend_.tap_series().Add(batch.decided_at(), tally);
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

  const auto [heard, silent] =
      backend_.validators().Count(backend_.engine().now(), HeardValidators::kUsualSilence);
  metrics.Gauge("validators", "Devices heard in the last week, since the start.",
                static_cast<double>(heard));
  metrics.Gauge("silent_validators", "Those of them not heard for a day.",
                static_cast<double>(silent));
}

}  // namespace tapledger
