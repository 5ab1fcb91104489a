#include "server/timetable/day_timetable.h"

#include <algorithm>

#include "server/timetable/awaited_bus.h"

namespace tapledger {
namespace {

bool Ran(HopRange ride) { return ride.boarded != Hops::kNone && ride.left != Hops::kNone; }

}  // namespace

const Route& RouteThatCounts(const Route& actual, const Route& overtaken, Instant check_out) {
  return !overtaken.empty() && overtaken.back().arrives <= check_out ? overtaken : actual;
}

Instant ArrivalOf(const Route& actual, const Route& overtaken, Instant check_out) {
  const Route& route = RouteThatCounts(actual, overtaken, check_out);
  return route.empty() ? check_out : std::min(check_out, route.back().arrives);
}

DayTimetable::DayTimetable(std::span<const Service> services, std::span<const Link> links,
                           const Tariff* tariff)
    : places_(links, tariff),
      planned_(services, links, places_, Times::kPlanned),
      realised_(services, links, places_, Times::kRealised),
      live_(std::any_of(services.begin(), services.end(),
                        [](const Service& it) { return it.live; })) {}

Running DayTimetable::Measure(const Travel& travel, const DelayScheme& scheme,
                              const Calendar& calendar) const {
  RouteQuery query{places_.Of(travel.from), places_.Of(travel.to), travel.check_in,
                   scheme.change_time};
  if (!travel.boarded_line.empty()) {
    std::optional<Instant> due = DueTimeOfSeenBus(realised_, travel, query);
    if (!due) due = DueTimeOfUnseenBus(planned_, realised_, travel, query);
    query.start = due.value_or(travel.check_in);
  }
  const Path planned = EarliestPath(planned_, query);
  const Path actual = EarliestPath(realised_, query);
  Running running{RouteOf(planned_, planned), RouteOf(realised_, actual)};
  if (planned.empty()) return running;

  Path ran;
  for (const HopRange ride : planned) ran.push_back(AsItRan(ride));
  if (live_) running.missing = FindMissing(ran, !actual.empty(), calendar);
  if (!running.missing.empty()) return running;

  const bool first_to_leave =
      !actual.empty() && Holds(ran, query) &&
      realised_.hops[ran[0].boarded].departs <= realised_.hops[actual[0].boarded].departs;
  const bool rode_it =
      first_to_leave &&
      realised_.TimeOf(realised_.hops[ran.back().left].arrives) <= travel.check_out;
  if (first_to_leave &&
      realised_.hops[ran.back().left].arrives > realised_.hops[actual.back().left].arrives) {
    running.overtaken = RouteOf(realised_, ran);
  }
  if (!live_) return running;
  running.doubt = FindStale(ran, scheme.fresh_within, calendar);
  if (rode_it || !running.doubt.empty()) return running;
  running.doubt = FindStale(actual, scheme.fresh_within, calendar);
  if (!running.doubt.empty()) return running;
  running.doubt =
      FindUnknownRival(query, running.planned.back().arrives,
                       ArrivalOf(running.actual, {}, travel.check_out), scheme, calendar);
  return running;
}

HopRange DayTimetable::AsItRan(HopRange planned) const {
  const uint32_t service = planned_.runs[planned_.hops[planned.boarded].run].service;
  HopRange ran{Hops::kNone, Hops::kNone};
  auto run = std::partition_point(realised_.runs.begin(), realised_.runs.end(),
                                  [&](const Hops::Run& it) { return it.service < service; });
  for (; run != realised_.runs.end() && run->service == service; ++run) {
    for (uint32_t i = run->first; i != Hops::kNone; i = realised_.details[i].next) {
      const Hops::Detail& detail = realised_.details[i];
      if (detail.from_call == planned_.details[planned.boarded].from_call) ran.boarded = i;
      if (detail.to_call == planned_.details[planned.left].to_call) return {ran.boarded, i};
    }
  }
  return ran;
}

bool DayTimetable::Holds(const Path& ran, const RouteQuery& query) const {
  for (size_t i = 0; i < ran.size(); ++i) {
    if (!Ran(ran[i])) return false;
    const Hops::Hop& first = realised_.hops[ran[i].boarded];
    const Hops::Hop& last = realised_.hops[ran[i].left];
    const bool in_time = i == 0
                             ? realised_.TimeOf(first.departs) >= query.start
                             : Connects(realised_, ran[i - 1].left, ran[i].boarded, query.change);
    if (!in_time || first.run != last.run || last.unknown) return false;
  }
  return true;
}

std::string DayTimetable::FindMissing(const Path& ran, bool any_ran,
                                      const Calendar& calendar) const {
  for (const HopRange ride : ran) {
    // What becomes of the later rides no longer matters.
    if (!Ran(ride)) return "";
    const Hops::Hop& hop = realised_.hops[ride.left];
    if (!hop.unknown || (any_ran && realised_.runs[hop.run].by_headway)) continue;
    return StrCat("the realtime feed has given no time for ", Describe(ride.left), " at ",
                  realised_.stops[hop.to], ", where it was due at ",
                  calendar.Short(realised_.TimeOf(realised_.details[ride.left].planned_arrival)));
  }
  return "";
}

std::string DayTimetable::FindStale(const Path& path, Duration fresh_within,
                                    const Calendar& calendar) const {
  for (const HopRange ride : path) {
    if (!Ran(ride)) return "";
    const Instant seen = realised_.details[ride.left].seen;
    const Instant arrives = realised_.TimeOf(realised_.hops[ride.left].arrives);
    if (!IsSet(seen) || arrives - seen <= fresh_within) continue;
    return StrCat("the arrival of ", Describe(ride.left), " at ",
                  realised_.stops[realised_.hops[ride.left].to], " was not observed: at ",
                  calendar.Short(seen), " the realtime feed last predicted it for ",
                  calendar.Short(arrives));
  }
  return "";
}

// A service of which nothing is known, and which on time would have made the refund smaller.
std::string DayTimetable::FindUnknownRival(RouteQuery query, Instant planned, Instant arrived,
                                           const DelayScheme& scheme,
                                           const Calendar& calendar) const {
  const int percent = scheme.PercentFor(floor<Minutes>(arrived - planned));
  if (percent == 0) return "";
  query.trust_timetable = true;
  const Path rival = EarliestPath(realised_, query);
  if (rival.empty()) return "";
  const Instant due = realised_.TimeOf(realised_.hops[rival.back().left].arrives);
  if (scheme.PercentFor(floor<Minutes>(due - planned)) >= percent) return "";
  for (const HopRange ride : rival) {
    const Hops::Hop& hop = realised_.hops[ride.left];
    if (!hop.unknown || realised_.runs[hop.run].by_headway) continue;
    return StrCat("nothing was observed of ", Describe(ride.left),
                  ", with which the rider was due at ", calendar.Short(due));
  }
  return "";
}

std::string DayTimetable::Describe(uint32_t hop) const {
  const Hops::Run& run = realised_.runs[realised_.hops[hop].run];
  return StrCat("trip ", run.train, run.line.empty() ? "" : " of line ", run.line);
}

}  // namespace tapledger
