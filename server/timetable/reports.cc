#include "server/timetable/reports.h"

#include <algorithm>
#include <tuple>

namespace tapledger {
namespace {

// An unchanged prediction is stored again at most this often, only to keep its age about right.
constexpr Minutes kRenewPrediction{10};
// No vehicle has more calls. It bounds the work on a feed that makes up new ones.
constexpr size_t kMaxSightings = 2000;

Instant FirstTime(const CallReport& call) {
  return IsSet(call.arrival) ? call.arrival : call.departure;
}

void SetPassing(Passing& passing, Instant reported, const Sighting& sighting) {
  passing.cancelled = sighting.call.skipped;
  passing.reported = reported;
  passing.seen = IsSet(reported) ? sighting.seen : Instant();
}

// What was observed to happen stands, if the service was still said to run at that time.
void CancelFrom(Instant cancelled, Duration fresh_within, Service& service) {
  Instant running;
  for (const ServiceCall& call : service.calls)
    running = std::max({running, call.arrival.seen, call.departure.seen});
  auto rest = service.calls.begin();
  for (auto call = rest; call != service.calls.end(); ++call) {
    const Instant arrived = std::max(call->arrival.reported, call->departure.reported);
    const Instant seen = std::max(call->arrival.seen, call->departure.seen);
    if (IsSet(arrived) && arrived <= std::min(cancelled, running) && arrived - seen <= fresh_within)
      rest = call + 1;
  }
  for (; rest != service.calls.end(); ++rest) {
    rest->arrival.cancelled = true;
    rest->departure.cancelled = true;
  }
}

}  // namespace

bool Sighting::IsFresh(Duration within) const {
  return call.skipped || FirstTime(call) - seen <= within;
}

bool Sighting::Forgets(const Sighting& kept) const {
  return call.unknown() && IsSet(FirstTime(kept.call)) && FirstTime(kept.call) <= seen;
}

bool Sighting::Supersedes(const Sighting& kept, Duration fresh_within) const {
  if (seen < kept.seen || Forgets(kept)) return false;
  if (call != kept.call) return true;
  return !kept.IsFresh(fresh_within) &&
         (IsFresh(fresh_within) || seen - kept.seen >= kRenewPrediction);
}

std::pair<size_t, bool> ServiceLog::PlaceOf(const CallReport& call) const {
  const auto key = [](const CallReport& it) { return std::tie(it.sequence, it.station); };
  const auto place =
      std::partition_point(sightings_.begin(), sightings_.end(),
                           [&](const Sighting& it) { return key(it.call) < key(call); });
  return {place - sightings_.begin(), place != sightings_.end() && key(place->call) == key(call)};
}

const Sighting* ServiceLog::Find(const CallReport& call) const {
  const auto [place, known] = PlaceOf(call);
  return known ? &sightings_[place] : nullptr;
}

void ServiceLog::Add(ServiceReport report) {
  if (report.seen >= last_seen_) {
    last_seen_ = report.seen;
    if (report.cancelled != IsSet(cancelled_))
      cancelled_ = report.cancelled ? report.seen : Instant();
  }
  if (added_.empty()) added_ = std::move(report.added);
  for (CallReport& call : report.calls) {
    const auto [place, known] = PlaceOf(call);
    if (!known) sightings_.emplace(sightings_.begin() + static_cast<ptrdiff_t>(place));
    sightings_[place] = {std::move(call), report.seen};
  }
}

std::optional<ServiceReport> ServiceLog::NewsIn(ServiceReport report, Duration fresh_within) const {
  // A vehicle that makes up time at a stop still came when it was said to.
  for (CallReport& call : report.calls) {
    const Sighting* kept = call.arrival_inferred ? Find(call) : nullptr;
    if (kept != nullptr && !kept->call.arrival_inferred && kept->call.arrival >= call.arrival &&
        kept->call.arrival <= call.departure) {
      call.arrival = kept->call.arrival;
      call.arrival_inferred = false;
    }
  }
  std::erase_if(report.calls, [&](const CallReport& call) {
    const Sighting* kept = Find(call);
    return kept != nullptr ? !Sighting{call, report.seen}.Supersedes(*kept, fresh_within)
                           : call.unknown() || sightings_.size() >= kMaxSightings;
  });
  if (!added_.empty()) report.added.clear();
  const bool turns = report.seen >= last_seen_ && report.cancelled != IsSet(cancelled_);
  if (!turns && report.calls.empty() && report.added.empty()) return std::nullopt;
  return report;
}

void ServiceLog::ApplyTo(Service& service, Duration fresh_within) const {
  for (ServiceCall& call : service.calls) {
    if (const Sighting* sighting = Find({.sequence = call.sequence})) {
      SetPassing(call.arrival, sighting->call.arrival, *sighting);
      SetPassing(call.departure, sighting->call.departure, *sighting);
    }
  }
  if (IsSet(cancelled_)) CancelFrom(cancelled_, fresh_within, service);
}

std::optional<Service> ServiceLog::AddedService(Duration fresh_within) const {
  if (added_.empty()) return std::nullopt;
  Service service = added_.front();
  service.live = true;
  service.added = true;
  if (!service.calls.empty()) {
    ApplyTo(service, fresh_within);
    return service;
  }
  std::vector<Sighting> served = sightings_;
  std::erase_if(served, [](const Sighting& it) {
    return it.call.skipped || it.call.station.empty() || !IsSet(FirstTime(it.call));
  });
  std::stable_sort(served.begin(), served.end(), [](const Sighting& a, const Sighting& b) {
    return std::tuple(a.call.sequence, FirstTime(a.call)) <
           std::tuple(b.call.sequence, FirstTime(b.call));
  });
  for (const Sighting& it : served) {
    const Instant arrives = FirstTime(it.call);
    const Instant departs = std::max(arrives, it.call.departure);
    service.calls.push_back({it.call.station,
                             {.planned = arrives, .reported = arrives, .seen = it.seen},
                             {.planned = departs, .reported = departs, .seen = it.seen}});
  }
  if (IsSet(cancelled_)) CancelFrom(cancelled_, fresh_within, service);
  return service;
}

}  // namespace tapledger
