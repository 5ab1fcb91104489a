#include "realtime/stop_updates.h"

#include <algorithm>

#include "server/timetable/hops.h"

namespace tapledger {
namespace {

// Values of a stop update's relationship.
constexpr int kSkippedStop = 1;
constexpr int kNoData = 2;

Instant EventTime(const rt::StopEvent& event) {
  return event.time() > 0 ? FromUnixSeconds(event.time()) : Instant();
}

Instant AnyTime(const rt::StopUpdate& stop) {
  const Instant arrival = EventTime(stop.arrival());
  return IsSet(arrival) ? arrival : EventTime(stop.departure());
}

std::optional<Duration> DelayOf(const rt::StopEvent& event, Instant planned) {
  if (const Instant time = EventTime(event); IsSet(time)) return time - planned;
  return event.has_delay() ? std::optional<Duration>(Seconds(event.delay())) : std::nullopt;
}

// Finds the stops of one trip that its updates are about, in the updates' order.
class StopFinder {
 public:
  // `zero` may be none, and a stop that the trip passes twice is then taken for the first.
  StopFinder(const Schedule& schedule, ScheduledRun run, Instant seen)
      : schedule_(schedule), stops_(run.trip->stops), zero_(run.zero), seen_(seen) {}

  std::optional<size_t> Find(const rt::StopUpdate& update) {
    std::optional<size_t> found = BySequence(update);
    // Where the two disagree, the numbers are more likely those of another edition.
    const bool agrees = found && (update.stop_id().empty() || IsAt(*found, update.stop_id(), true));
    if (!agrees && !update.stop_id().empty()) {
      found = ById(update, false);
      if (!found) found = ById(update, true);
    }
    if (found) next_ = *found + 1;
    return found;
  }

 private:
  std::optional<size_t> BySequence(const rt::StopUpdate& update) const {
    if (!update.has_stop_sequence()) return std::nullopt;
    const auto at = std::partition_point(stops_.begin(), stops_.end(), [&](const auto& it) {
      return it.sequence < update.stop_sequence();
    });
    if (at == stops_.end() || at->sequence != update.stop_sequence()) return std::nullopt;
    return at - stops_.begin();
  }

  // A train may come in at another platform of the station.
  bool IsAt(size_t index, const std::string& id, bool any_platform) const {
    const Schedule::Stop& own = schedule_.stops.items[stops_[index].stop];
    if (own.id == id) return true;
    if (!any_platform || own.station.empty()) return false;
    const Schedule::Stop* other = schedule_.stops.Find(id);
    return own.station == id || (other != nullptr && other->station == own.station);
  }

  // After the stop before it. The first of a message may be any pass of a loop, so its time
  // decides.
  std::optional<size_t> ById(const rt::StopUpdate& update, bool any_platform) const {
    const Instant time = IsSet(AnyTime(update)) ? AnyTime(update) : seen_;
    const Seconds delay(update.arrival().has_delay() ? update.arrival().delay()
                                                     : update.departure().delay());
    const auto off = [&](size_t i) { return abs(zero_ + stops_[i].arrival + delay - time); };
    std::optional<size_t> best;
    for (size_t step = 0; step < stops_.size(); ++step) {
      const size_t i = (next_ + step) % stops_.size();
      if (!IsAt(i, update.stop_id(), any_platform)) continue;
      if (next_ > 0 || !IsSet(zero_)) return i;
      if (!best || off(i) < off(*best)) best = i;
    }
    return best;
  }

  const Schedule& schedule_;
  const std::vector<Schedule::StopTime>& stops_;
  const Instant zero_;
  const Instant seen_;
  size_t next_ = 0;
};

}  // namespace

std::optional<Instant> ZeroByTimes(const Schedule& schedule, const Schedule::Trip& trip,
                                   const rt::TripUpdate& update) {
  StopFinder finder(schedule, {&trip}, {});
  for (const rt::StopUpdate& stop : update.stops()) {
    const std::optional<size_t> index = finder.Find(stop);
    if (index && IsSet(AnyTime(stop))) return AnyTime(stop) - trip.stops[*index].arrival;
  }
  return std::nullopt;
}

std::vector<CallUpdate> CallsOfRun(const Schedule& schedule, ScheduledRun run,
                                   const rt::TripUpdate& update, Instant seen, FeedCounts& counts) {
  const std::vector<Schedule::StopTime>& stops = run.trip->stops;
  std::vector<const rt::StopUpdate*> updates(stops.size());
  StopFinder finder(schedule, run, seen);
  for (const rt::StopUpdate& stop : update.stops()) {
    if (const std::optional<size_t> index = finder.Find(stop)) {
      updates[*index] = &stop;
    } else {
      counts.Note("a stop that is not on its trip", run.trip->id);
    }
  }

  std::vector<CallUpdate> calls;
  calls.reserve(stops.size());
  std::optional<Duration> carried;
  if (update.has_delay() && abs(Seconds(update.delay())) <= kMaxDelay)
    carried = Seconds(update.delay());
  // The trip's own delay says nothing of the stops that it has passed.
  bool of_whole_trip = true;
  bool withdrawn = false;
  for (size_t i = 0; i < stops.size(); ++i) {
    CallUpdate out{{stops[i].sequence}, run.zero + stops[i].arrival, run.zero + stops[i].departure};
    const rt::StopUpdate& stop =
        updates[i] != nullptr ? *updates[i] : rt::StopUpdate::default_instance();
    if (stop.relationship() == kSkippedStop) {
      out.call.skipped = true;
      calls.push_back(std::move(out));
      continue;
    }
    std::optional<Duration> arrival = DelayOf(stop.arrival(), out.planned_arrival);
    std::optional<Duration> departure = DelayOf(stop.departure(), out.planned_departure);
    out.call.arrival_inferred = !arrival && departure;
    if (!arrival) arrival = departure;
    if (!departure) departure = arrival;
    const bool absurd = arrival && std::max(abs(*arrival), abs(*departure)) > kMaxDelay;
    if (absurd) counts.Note("a time over 12 hours from the timetable", run.trip->id);
    if (absurd || stop.relationship() == kNoData) {
      carried.reset();
      withdrawn = !absurd;
    } else if (arrival) {
      carried = departure;
      of_whole_trip = withdrawn = false;
    }
    if (withdrawn) calls.push_back({{stops[i].sequence}});
    if (!carried || (of_whole_trip && out.planned_departure + *carried < seen)) continue;
    out.call.arrival = out.planned_arrival + arrival.value_or(*carried);
    out.call.departure = std::max(out.planned_departure + *carried, out.call.arrival);
    calls.push_back(std::move(out));
  }
  return calls;
}

std::vector<CallUpdate> CallsOfNewTrip(const Schedule& schedule, const rt::TripUpdate& update,
                                       Instant seen, FeedCounts& counts) {
  constexpr size_t kMaxCalls = 1000;
  std::vector<CallUpdate> calls;
  for (const rt::StopUpdate& stop : update.stops()) {
    if (stop.relationship() == kNoData || calls.size() == kMaxCalls) continue;
    const bool skipped = stop.relationship() == kSkippedStop;
    const Schedule::Stop* known = schedule.stops.Find(stop.stop_id());
    if (known == nullptr || (!skipped && abs(AnyTime(stop) - seen) > Days(1))) {
      counts.Note("an added trip's stop that is unknown or has no time", update.trip().trip_id());
      continue;
    }
    CallReport call{
        .sequence = stop.stop_sequence(), .skipped = skipped, .station = FitText(known->id)};
    if (!skipped) {
      call.arrival = AnyTime(stop);
      call.departure =
          std::clamp(EventTime(stop.departure()), call.arrival, call.arrival + kMaxDelay);
    }
    calls.push_back({std::move(call)});
  }
  return calls;
}

}  // namespace tapledger
