#include "realtime/trip_updates.h"

#include <algorithm>
#include <optional>

#include "realtime/day_plan.h"
#include "server/timetable/hops.h"

namespace tapledger {
namespace {

// Values of a trip's relationship.
enum Relationship {
  kScheduledTrip = 0,
  kAddedTrip = 1,
  kUnscheduledTrip = 2,
  kCancelledTrip = 3,
  kReplacedTrip = 5,
  kDuplicatedTrip = 6,
  kDeletedTrip = 7,
  kNewTrip = 8,
};

// A run that is further from the message is taken up when its day nears.
constexpr Days kFurthestRun{2};

// The run of a trip by frequency that starts nearest to `start`.
std::optional<Seconds> NearestStart(const Schedule::Trip& trip, Seconds start) {
  std::optional<Seconds> best;
  for (const Schedule::Frequency& it : trip.frequencies) {
    if (it.end <= it.start) continue;
    const int64_t last = (it.end - it.start - Seconds(1)) / it.headway;
    const int64_t steps =
        std::clamp<int64_t>((start - it.start + it.headway / 2) / it.headway, 0, last);
    const Seconds near = it.start + steps * it.headway;
    if (!best || abs(near - start) < abs(*best - start)) best = near;
  }
  return best;
}

class UpdateReader {
 public:
  UpdateReader(const Schedule& schedule, const rt::TripUpdate& update, Instant message_time,
               FeedCounts& counts, std::vector<RunUpdate>& out)
      : schedule_(schedule),
        update_(update),
        name_(update.trip()),
        message_time_(message_time),
        today_(schedule.calendar.DateOf(message_time)),
        seen_(IsSet(FromUnixSeconds(update.timestamp()))
                  ? std::min(FromUnixSeconds(update.timestamp()), message_time)
                  : message_time),
        cancelled_(name_.relationship() == kCancelledTrip || name_.relationship() == kDeletedTrip),
        counts_(counts),
        out_(out) {}

  void Read() {
    const Schedule::Trip* trip = FindTrip();
    const int kind = name_.relationship();
    ++counts_.trips;
    counts_.in_timetable += trip != nullptr ? 1 : 0;
    counts_.cancelled += cancelled_ ? 1 : 0;
    if (kind < kScheduledTrip || kind > kNewTrip || kind == 4) {
      return Mismatch("a trip of a kind that the reference does not have");
    }
    const bool is_new = kind == kAddedTrip || kind == kNewTrip;
    const bool has_times = std::any_of(
        update_.stops().begin(), update_.stops().end(),
        [](const auto& it) { return it.arrival().time() > 0 || it.departure().time() > 0; });
    if (trip == nullptr) {
      // What is cancelled may have been added before.
      if (is_new || kind == kUnscheduledTrip || cancelled_) AddNewTrip(nullptr);
      if (!is_new && kind != kUnscheduledTrip) Mismatch("a trip that is not in the timetable");
    } else if (kind == kDuplicatedTrip) {
      const rt::TripCopy& copy = update_.copy();
      AddCopy(*trip, copy.trip_id().empty() ? trip->id : copy.trip_id(),
              copy.has_start_date() ? copy.start_date() : name_.start_date(),
              copy.has_start_time() ? copy.start_time() : name_.start_time());
    } else if (is_new && has_times) {
      AddNewTrip(trip);
    } else if (is_new) {
      AddCopy(*trip, trip->id, name_.start_date(), name_.start_time());
    } else {
      AddScheduled(*trip);
      if (kind == kReplacedTrip) AddNewTrip(trip);
    }
  }

 private:
  void Mismatch(const char* what) {
    counts_.Note(what, name_.trip_id().empty() ? name_.route_id() : name_.trip_id());
  }

  // By its id, or else by its line, direction and first departure.
  const Schedule::Trip* FindTrip() const {
    if (!name_.trip_id().empty()) {
      const Schedule::Trip* trip = schedule_.trips.Find(name_.trip_id());
      return trip != nullptr && !trip->stops.empty() ? trip : nullptr;
    }
    const std::optional<uint32_t> line = schedule_.lines.PlaceOf(name_.route_id());
    const std::optional<Seconds> start = ParseServiceTime(name_.start_time());
    if (!line || !start) return nullptr;
    const Date date = ParseServiceDate(name_.start_date()).value_or(today_);
    const Schedule::Trip* found = nullptr;
    for (const Schedule::Trip& trip : schedule_.trips.items) {
      if (trip.line != *line || !schedule_.RunsOn(trip, date) ||
          (name_.has_direction_id() && trip.direction != StrCat(name_.direction_id())) ||
          NearestStart(trip, *start).value_or(trip.stops.front().departure) != *start) {
        continue;
      }
      if (found != nullptr) return nullptr;
      found = &trip;
    }
    return found;
  }

  // The service date of a run whose times are `shift` later than its trip's. Without a stated date,
  // or with one that its times contradict, it is the date that brings the run nearest.
  std::optional<Date> FindDate(const Schedule::Trip& trip, Seconds shift, const std::string& stated,
                               bool by_calendar) {
    const std::optional<Instant> by_times = ZeroByTimes(schedule_, trip, update_);
    const auto off = [&](Date date) {
      const Instant zero = schedule_.StartOf(date) + shift;
      if (by_times) return abs(*by_times - zero);
      return std::max({zero + trip.stops.front().departure - message_time_,
                       message_time_ - zero - trip.stops.back().arrival, Duration()});
    };
    const auto runs = [&](Date date) { return !by_calendar || schedule_.RunsOn(trip, date); };
    const std::optional<Date> named = ParseServiceDate(stated);
    if (named && abs(*named - today_) > kFurthestRun) {
      Mismatch("a trip over two days from the message");
      return std::nullopt;
    }
    if (named && runs(*named) && (!by_times || off(*named) <= kMaxDelay)) return named;
    std::optional<Date> best;
    for (Date date = today_ - kFurthestRun; date <= today_ + Days(1); date += Days(1)) {
      if (runs(date) && (!best || off(date) < off(*best))) best = date;
    }
    if (best && off(*best) <= kMaxDelay && (!named || by_times)) return best;
    Mismatch("a trip that the timetable does not have at that time");
    return std::nullopt;
  }

  // The first departure of a run by frequency, if the update does not say it.
  std::optional<Seconds> GuessStart(const Schedule::Trip& trip) const {
    const std::optional<Instant> zero = ZeroByTimes(schedule_, trip, update_);
    if (!zero) return std::nullopt;
    const Instant day = schedule_.StartOf(ParseServiceDate(name_.start_date()).value_or(today_));
    return NearestStart(trip, floor<Seconds>(*zero + trip.stops.front().departure - day));
  }

  void AddScheduled(const Schedule::Trip& trip) {
    std::optional<Seconds> start;
    if (!trip.frequencies.empty()) {
      start = ParseServiceTime(name_.start_time());
      if (start && NearestStart(trip, *start) != start) {
        return AddCopy(trip, trip.id, name_.start_date(), name_.start_time());
      }
      if (!start) start = GuessStart(trip);
      if (!start) return Mismatch("a trip by frequency without its start time");
    }
    const Seconds shift = start ? *start - trip.stops.front().departure : Seconds();
    const std::optional<Date> date = FindDate(trip, shift, name_.start_date(), true);
    if (!date) return;
    RunUpdate& run = out_.emplace_back(RunUpdate{*date, ServiceIdOf(trip.id, start), seen_});
    run.cancelled = cancelled_ || name_.relationship() == kReplacedTrip;
    if (run.cancelled) return;
    run.calls =
        CallsOfRun(schedule_, {&trip, schedule_.StartOf(*date) + shift}, update_, seen_, counts_);
  }

  RunUpdate& AddExtraRun(Date date, const std::string& id, std::optional<Seconds> start,
                         const Schedule::Line& line, ScheduledRun copied = {}) {
    RunUpdate& run = out_.emplace_back(
        RunUpdate{date, StrCat("added/", ServiceIdOf(id, start)), seen_, cancelled_});
    auto service = std::make_shared<v1::Service>();
    service->set_service_id(run.service_id);
    service->set_service_date(FormatDate(date));
    service->set_trip(FitText(id));
    service->set_train(FitText(id));
    DescribeLine(schedule_, line, *service);
    if (copied.trip != nullptr) AddPlannedCalls(schedule_, *copied.trip, copied.zero, *service);
    run.added = std::move(service);
    counts_.added += cancelled_ ? 0 : 1;
    return run;
  }

  // A run with a trip's stops and running times, at another time.
  void AddCopy(const Schedule::Trip& trip, const std::string& id, const std::string& start_date,
               const std::string& start_time) {
    const std::optional<Seconds> start = ParseServiceTime(start_time);
    if (!start) return Mismatch("a duplicated trip without its start time");
    const Seconds shift = *start - trip.stops.front().departure;
    const std::optional<Date> date = FindDate(trip, shift, start_date, false);
    if (!date) return;
    const ScheduledRun copy{&trip, schedule_.StartOf(*date) + shift};
    RunUpdate& run = AddExtraRun(*date, id, id == trip.id ? start : std::nullopt,
                                 schedule_.lines.items[trip.line], copy);
    if (!cancelled_) run.calls = CallsOfRun(schedule_, copy, update_, seen_, counts_);
  }

  // `like` is the timetable's trip of the same id, if there is one.
  void AddNewTrip(const Schedule::Trip* like) {
    const Schedule::Line unnamed{.id = name_.route_id()};
    const Schedule::Line* line = schedule_.lines.Find(name_.route_id());
    if (line == nullptr) line = like != nullptr ? &schedule_.lines.items[like->line] : &unnamed;
    if (line == &unnamed && schedule_.agencies.items.size() > 1) {
      if (!cancelled_) Mismatch("an added trip without a known line");
      return;
    }
    // Few vehicles are under way at this hour, so a run keeps its date from message to message.
    const Date date = ParseServiceDate(name_.start_date())
                          .value_or(schedule_.calendar.DateOf(message_time_ - Hours(3)));
    if (abs(date - today_) > kFurthestRun) return Mismatch("a trip over two days from the message");
    const bool named = !name_.trip_id().empty();
    RunUpdate& run = AddExtraRun(
        date, named ? name_.trip_id() : StrCat("line ", name_.route_id()),
        named && like == nullptr ? std::nullopt : ParseServiceTime(name_.start_time()), *line);
    if (!cancelled_) run.calls = CallsOfNewTrip(schedule_, update_, message_time_, counts_);
  }

  const Schedule& schedule_;
  const rt::TripUpdate& update_;
  const rt::TripName& name_;
  const Instant message_time_;
  const Date today_;
  const Instant seen_;
  const bool cancelled_;
  FeedCounts& counts_;
  std::vector<RunUpdate>& out_;
};

}  // namespace

std::vector<RunUpdate> ReadTripUpdates(const Schedule& schedule, const rt::Snapshot& snapshot,
                                       Instant message_time, FeedCounts& counts) {
  std::vector<RunUpdate> runs;
  for (const rt::Entity& entity : snapshot.entities()) {
    if (!entity.has_trip_update() || entity.is_deleted()) continue;
    UpdateReader(schedule, entity.trip_update(), message_time, counts, runs).Read();
  }
  return runs;
}

}  // namespace tapledger
