#pragma once

#include <string>
#include <vector>

#include "realtime/schedule.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger {

// The timetable of one service date, as the requests that send it. They lack only a request id.
struct DayPlan {
  // A digest of the content, so a new zip with the same services for that date changes nothing.
  std::string edition;
  size_t services = 0;
  std::vector<v1::PutTimetableRequest> parts;
};

DayPlan PlanOf(const Schedule& schedule, const std::string& feed, Date date);

// Gives `out` the trip's calls, whose times count from `zero`.
void AddPlannedCalls(const Schedule& schedule, const Schedule::Trip& trip, Instant zero,
                     v1::Service& out);

// Gives `service` the line's id and its company.
void DescribeLine(const Schedule& schedule, const Schedule::Line& line, v1::Service& service);

}  // namespace tapledger
