#include "cli/demo/region.h"

#include <algorithm>

#include "common/check.h"
#include "proto/wire.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger::demo {

struct Course {
  struct Call {
    std::string stop;
    int minute = 0;
  };

  bool is_bus() const { return !line.empty(); }
  int runs() const { return 19 * 60 / headway; }
  // As on the Dutch railways, the two directions have the odd and the even numbers.
  int NumberOf(int run) const { return first_number + 2 * run; }
  size_t CallAt(const std::string& stop) const {
    return std::ranges::find(calls, stop, &Call::stop) - calls.begin();
  }

  std::string operator_id;
  std::string line;
  int first_number = 0;
  int headway = 0;
  // How many minutes after 05:00 its first run leaves.
  int phase = 0;
  std::vector<Call> calls;
};

namespace {

constexpr Minutes kChangeTime(3);
constexpr int kBusesOnALine = 6;

// The way back mirrors the way there, so a connection is as good in both directions.
Course WayBack(Course course) {
  const int length = course.calls.back().minute;
  std::ranges::reverse(course.calls);
  for (Course::Call& call : course.calls) call.minute = length - call.minute;
  course.phase = (course.headway - (course.phase + length) % course.headway) % course.headway;
  ++course.first_number;
  return course;
}

const std::vector<Course>& Courses() {
  static const auto* const kCourses = [] {
    auto* courses = new std::vector<Course>{
        {"ns", "", 500, 30, 9, {{"zl", 0}, {"amf", 36}, {"ut", 51}}},
        {"ns", "", 800, 30, 3, {{"asd", 0}, {"ut", 27}, {"ht", 57}, {"ehv", 77}}},
        {"ns", "", 1100, 30, 14, {{"rtd", 0}, {"bd", 23}, {"tb", 37}, {"ehv", 60}}},
        {"ns", "", 2000, 30, 6, {{"ut", 0}, {"gd", 19}, {"gvc", 38}}},
        {"ns", "", 2200, 30, 20, {{"asd", 0}, {"hlm", 15}, {"ledn", 35}, {"gvc", 47}, {"rtd", 70}}},
        {"ns",
         "",
         3100,
         30,
         8,
         {{"shl", 0}, {"asdz", 7}, {"ut", 30}, {"ed", 54}, {"ah", 65}, {"nm", 80}}},
        {"ns", "", 3600, 30, 19, {{"zl", 0}, {"dv", 24}, {"zp", 37}, {"ah", 58}}},
        {"arriva", "", 30800, 30, 4, {{"zp", 0}, {"ww", 38}}},
        {"valleilijn", "", 31300, 30, 11, {{"amf", 0}, {"ed", 36}}},
        {"veolia-rail", "", 32200, 30, 8, {{"nm", 0}, {"vl", 55}, {"rm", 80}}},
        {"connexxion",
         "1",
         41000,
         15,
         2,
         {{"akker", 0}, {"brink", 4}, {"centrum", 10}, {"dijk", 20}, {"es", 28}, {"fort", 40}}},
        {"connexxion", "2", 42000, 15, 4, {{"centrum", 0}, {"gracht", 7}, {"haven", 16}}},
        {"connexxion", "9", 49000, 15, 6, {{"centrum", 0}, {"xenia", 12}}},
        {"veolia-bus", "50", 50000, 30, 25, {{"veld", 0}, {"wal", 60}}}};
    for (size_t i = 0, ways_there = courses->size(); i < ways_there; ++i) {
      courses->push_back(WayBack((*courses)[i]));
    }
    return courses;
  }();
  return *kCourses;
}

const Course& CourseBetween(const std::string& from, const std::string& to) {
  const auto found = std::ranges::find_if(Courses(), [&](const Course& course) {
    return course.CallAt(from) < course.CallAt(to) && course.CallAt(to) < course.calls.size();
  });
  TL_CHECK(found != Courses().end());
  return *found;
}

std::string BusOf(const Course& course, int run) {
  return StrCat("bus-", course.line, "0", 1 + (run + course.first_number) % kBusesOnALine);
}

}  // namespace

Instant Region::Due(const Course& course, TravelDate date, int run, size_t call) const {
  return calendar_.At(date + Hours(5)) +
         Minutes(course.phase + run * course.headway + course.calls[call].minute);
}

Minutes Region::DelayOf(const Course& course, TravelDate date, int run) const {
  const auto found = held_up_.find({date, course.NumberOf(run)});
  if (found != held_up_.end()) return found->second;
  return Minutes(std::max(Dice(date, course.NumberOf(run)).Below(10) - 6, 0));
}

void Region::HoldUp(const std::string& from, const std::string& to, Instant time,
                    const std::vector<Minutes>& delays) {
  const Course& course = CourseBetween(from, to);
  const TravelDate date = calendar_.TravelDateOf(time);
  int run = 0;
  while (Due(course, date, run, course.CallAt(from)) < time) ++run;
  for (const Minutes delay : delays) held_up_[{date, course.NumberOf(run++)}] = delay;
}

std::vector<Ride> Region::Travel(const Path& path, Instant time, Dice& dice) const {
  const TravelDate date = calendar_.TravelDateOf(time);
  std::vector<Ride> rides;
  for (size_t i = 1; i < path.size(); ++i) {
    const Course& course = CourseBetween(path[i - 1], path[i]);
    const Instant first_due = Due(course, date, 0, course.CallAt(path[i - 1]));
    const auto due = [&](int run) { return first_due + Minutes(run * course.headway); };
    // A rider comes for a train by the timetable, and changes to whatever is still there.
    int run = 0;
    while (run < course.runs() &&
           due(run) + (i == 1 ? Minutes() : DelayOf(course, date, run)) < time) {
      ++run;
    }
    if (run == course.runs()) break;
    const Minutes delay = DelayOf(course, date, run);
    const Instant arrival = Due(course, date, run, course.CallAt(path[i])) + delay;
    if (course.is_bus()) {
      rides.push_back({course.operator_id, course.line, BusOf(course, run), path[i - 1]});
      rides.back().check_in = due(run) + delay;
    } else if (rides.empty() || rides.back().operator_id != course.operator_id) {
      rides.push_back({course.operator_id, "", "", path[i - 1]});
      rides.back().check_in = i == 1 ? due(run) - Minutes(1) - dice.UpTo(Minutes(6)) : time;
    }
    Ride& ride = rides.back();
    ride.to = path[i];
    ride.check_out = arrival + dice.UpTo(Minutes(course.is_bus() ? 1 : 2));
    ride.delay = delay;
    time = arrival + kChangeTime;
  }
  return rides;
}

Ride Region::AnyBusRide(Instant time, Dice& dice) {
  const Course* course = nullptr;
  while (course == nullptr || !course->is_bus()) course = &Courses()[dice.Below(Courses().size())];
  const int boards = dice.Below(course->calls.size() - 1);
  const Course::Call& from = course->calls[boards];
  const Course::Call& to = course->calls[boards + 1];
  return {course->operator_id,
          course->line,
          StrCat("bus-", course->line, "-extra-", 1 + dice.Below(2)),
          from.stop,
          to.stop,
          time,
          time + Minutes(to.minute - from.minute) + dice.Around(Minutes(2))};
}

void Region::DescribeDay(TravelDate date, v1::ImportServicesRequest& request) const {
  request.add_complete_dates(FormatDate(date));
  request.add_complete_companies("ns");
  request.add_complete_companies("veolia-rail");
  for (const Course& course : Courses()) {
    if (course.operator_id != "ns" && course.operator_id != "veolia-rail") continue;
    for (int run = 0; run < course.runs(); ++run) {
      v1::Service& service = *request.add_services();
      service.set_service_id(StrCat(course.NumberOf(run)));
      service.set_service_date(FormatDate(date));
      service.set_company(course.operator_id);
      service.set_train(service.service_id());
      const auto pass = [&](size_t call, v1::Passing* passing) {
        SetTime(Due(course, date, run, call), passing->mutable_planned_time());
        passing->set_delay_minutes(static_cast<int32_t>(DelayOf(course, date, run).count()));
      };
      for (size_t i = 0; i < course.calls.size(); ++i) {
        v1::ServiceCall& call = *service.add_calls();
        call.set_station(course.calls[i].stop);
        if (i > 0) pass(i, call.mutable_arrival());
        if (i + 1 < course.calls.size()) pass(i, call.mutable_departure());
      }
    }
  }
}

}  // namespace tapledger::demo
