// The live figures for a dashboard.

#include <algorithm>
#include <chrono>

#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/sequences.h"
#include "tapledger/v1/monitor_service.pb.h"

namespace tapledger {
namespace {

constexpr uint32_t kMaxStepSeconds = 86'400;
constexpr uint32_t kMaxQueueCount = 1000;
constexpr std::chrono::seconds kSilentStandby(10);

double InSeconds(std::chrono::duration<double> duration) { return duration.count(); }

void ConvertPoint(const TapSeries::Point& point, Duration step, v1::TrafficPoint* out) {
  const TapTally& tally = point.tally;
  SetTime(point.start, out->mutable_start_time());
  out->set_taps_per_second(static_cast<double>(tally.all()) / InSeconds(step));
  out->set_accepted_count(tally.accepted());
  out->set_refused_count(tally.refused);
  out->set_duplicate_count(tally.duplicates);
  out->set_faulty_count(tally.faulty);
  out->set_late_count(tally.late());
  if (tally.accepted() > 0) {
    out->set_mean_lateness_seconds(InSeconds(tally.lateness_sum / tally.accepted()));
  }
  out->set_max_lateness_seconds(InSeconds(tally.max_lateness));
  out->set_max_latency_seconds(InSeconds(tally.max_latency));
}

absl::Status GetTraffic(Backend& backend, const v1::GetTrafficRequest& request,
                        v1::GetTrafficResponse& response) {
  if (request.step_seconds() > kMaxStepSeconds) {
    return InvalidField("step_seconds", StrCat("is over ", kMaxStepSeconds));
  }
  if (request.point_count() > uint32_t{kMaxItems}) {
    return InvalidField("point_count", StrCat("is over ", kMaxItems));
  }
  const std::chrono::seconds step(std::max(request.step_seconds(), 1U));
  const size_t count = request.point_count() == 0 ? 60 : request.point_count();
  TapTally sum;
  for (const auto& point : backend.tap_series().Read(backend.engine().now(), step, count)) {
    ConvertPoint(point, step, response.add_points());
    sum.Add(point.tally);
  }
  for (size_t band = 0; band < sum.accepted_by_band.size(); ++band) {
    v1::LatenessBand* out = response.add_lateness();
    if (band < TapTally::kBandEnds.size()) {
      out->set_up_to_seconds(TapTally::kBandEnds[band] / std::chrono::seconds(1));
    }
    out->set_tap_count(sum.accepted_by_band[band]);
  }
  return absl::OkStatus();
}

void ConvertValidator(const Tariff& tariff, const HeardValidator& validator, v1::Validator* out) {
  const Name operator_id =
      validator.operator_id.empty() ? tariff.OperatorFor(validator.line) : validator.operator_id;
  out->set_device_id(validator.device.str());
  out->set_operator_id(operator_id.str());
  out->set_line(validator.line.str());
  out->set_stop(validator.stop.str());
  out->set_stop_name(tariff.PlaceName(operator_id, validator.stop));
  SetTime(validator.heard, out->mutable_heard_time());
}

absl::Status ListValidators(Backend& backend, const v1::ListValidatorsRequest& request,
                            v1::ListValidatorsResponse& response) {
  Pager pager(request, response);
  HeardValidator first;
  TL_RETURN_IF_ERROR(pager.Resume(first.heard, first.device));
  const Duration silence = request.silent_minutes() == 0 ? HeardValidators::kUsualSilence
                                                         : Minutes(request.silent_minutes());
  return backend.engine().Read([&](Transaction& snapshot) {
    const auto [heard, silent] = backend.validators().Count(snapshot.now(), silence);
    response.set_validator_count(heard);
    response.set_silent_count(silent);
    const Instant silent_until = snapshot.now() - silence;
    const Instant latest = request.only_silent() ? silent_until : kForever;
    for (const HeardValidator& it : backend.validators().List(first, latest, kMaxItems + 1)) {
      if (!pager.Take(it.heard, it.device)) break;
      v1::Validator* out = response.add_validators();
      ConvertValidator(snapshot.tariffs().At(snapshot.now()), it, out);
      out->set_silent(it.heard <= silent_until);
    }
    return absl::OkStatus();
  });
}

absl::Status ListServers(Backend& backend, const v1::ListServersRequest& /*request*/,
                         v1::ListServersResponse& response) {
  storage::Journal& journal = backend.engine().store().journal();
  TL_ASSIGN_OR_RETURN(const std::vector<storage::StandbyReport> standbys, journal.Standbys());
  response.set_shared_journal(journal.shared());
  const std::string leader = journal.leader();
  const auto add = [&](const std::string& address, v1::ServerState state,
                       storage::Position position) {
    v1::ListedServer* out = response.add_servers();
    out->set_address(address);
    out->set_state(state);
    out->set_position(position);
    out->set_answering(address == journal.address());
    return out;
  };
  if (!leader.empty() || !journal.shared()) {
    const bool stuck = !journal.shared() && !backend.engine().write_status().ok();
    add(leader, stuck ? v1::SERVER_STATE_READ_ONLY : v1::SERVER_STATE_LEADER, journal.last());
  }
  for (const storage::StandbyReport& standby : standbys) {
    if (standby.address == leader) continue;
    const bool silent = standby.age >= kSilentStandby;
    v1::ListedServer* out =
        add(standby.address, silent ? v1::SERVER_STATE_SILENT : v1::SERVER_STATE_STANDBY,
            standby.position);
    out->set_lag_commits(standby.lag);
    out->set_report_age_seconds(InSeconds(standby.age));
  }
  return absl::OkStatus();
}

template <typename Item>
uint32_t LengthOf(Transaction& snapshot, const Listing<Item>& queue) {
  uint32_t count = 0;
  queue.Read(snapshot.store(), [&](string_view, const Item&) { return ++count < kMaxQueueCount; });
  return count;
}

// It is a task, as finding that there is no gap reads the numbers of every device.
absl::Status CountQueues(Backend& backend, const v1::CountQueuesRequest& /*request*/,
                         v1::CountQueuesResponse& response) {
  return backend.engine().Read([&](Transaction& snapshot) {
    response.set_held_claim_count(LengthOf(snapshot, listings::ClaimsIn(ClaimState::kHeld)));
    response.set_waiting_claim_count(LengthOf(snapshot, listings::ClaimsIn(ClaimState::kWaiting)));
    response.set_held_adjustment_count(LengthOf(snapshot, listings::HeldAdjustments()));
    response.set_review_tap_count(LengthOf(snapshot, listings::ReviewTaps()));
    response.set_unpriced_trip_count(LengthOf(snapshot, listings::UnpricedTrips()));
    uint32_t gaps = 0;
    snapshot.seen_taps().ForEachGap(snapshot.store(), "", {},
                                    [&](const SequenceGap&) { return ++gaps < kMaxQueueCount; });
    response.set_sequence_gap_count(gaps);
    response.set_limit(kMaxQueueCount);
    return absl::OkStatus();
  });
}

}  // namespace

void AddMonitorHandlers(Handlers& handlers) {
  handlers.AddAll(GetTraffic, ListValidators, ListServers, CountQueues);
}

}  // namespace tapledger
