// The times that a trip update gives a trip's stops.

#pragma once

#include <optional>
#include <vector>

#include "realtime/message.h"
#include "realtime/schedule.h"
#include "server/timetable/reports.h"

namespace tapledger {

struct CallUpdate {
  CallReport call;
  // Its arrival and departure by the timetable, if it has one.
  Instant planned_arrival;
  Instant planned_departure;
};

// One run of a trip of the timetable, whose times count from `zero`.
struct ScheduledRun {
  const Schedule::Trip* trip = nullptr;
  Instant zero;
};

// What its times would count from if the first stop that has a `time` were on time.
std::optional<Instant> ZeroByTimes(const Schedule& schedule, const Schedule::Trip& trip,
                                   const rt::TripUpdate& update);

// A `time` goes before a `delay`. A delay carries forward, through skipped stops, until the next
// update or NO_DATA, from which on the stops have no time. Those of which it says nothing are left
// out.
std::vector<CallUpdate> CallsOfRun(const Schedule& schedule, ScheduledRun run,
                                   const rt::TripUpdate& update, Instant seen, FeedCounts& counts);

// For a trip that has no timetable, so that each stop needs its id and a `time`.
std::vector<CallUpdate> CallsOfNewTrip(const Schedule& schedule, const rt::TripUpdate& update,
                                       Instant seen, FeedCounts& counts);

}  // namespace tapledger
