#pragma once

#include <optional>
#include <span>
#include <string>

#include "server/tariff/terms.h"
#include "server/timetable/router.h"

namespace tapledger {

// How travel was planned, and how it ran (rule D6). A route is empty where there is none.
struct Running {
  Route planned;
  // The best route by the realised times.
  Route actual;
  // The planned route as it ran, if that held and a better one left only after it.
  Route overtaken;
  // What a realtime feed has not said, without which the delay is unknown.
  std::string missing;
  // Why the delay is not certain: it rests on an old prediction, or on a service without times.
  std::string doubt;
};

// The one of the two that counts: the overtaken route if the rider can have come by it.
const Route& RouteThatCounts(const Route& actual, const Route& overtaken, Instant check_out);
// When the rider counts as having arrived.
Instant ArrivalOf(const Route& actual, const Route& overtaken, Instant check_out);

// One operator's services around one travel date. It never changes, so any thread may use it.
class DayTimetable {
 public:
  // `tariff` may be null, and must otherwise outlive it.
  DayTimetable(std::span<const Service> services, std::span<const Link> links,
               const Tariff* tariff);

  Running Measure(const Travel& travel, const DelayScheme& scheme, const Calendar& calendar) const;

  const Places& places() const { return places_; }
  size_t size() const { return realised_.hops.size(); }

 private:
  // The hops with which a planned ride really began and ended. Either is kNone if it was cancelled.
  HopRange AsItRan(HopRange planned) const;
  bool Holds(const Path& ran, const RouteQuery& query) const;
  std::string FindMissing(const Path& ran, bool any_ran, const Calendar& calendar) const;
  std::string FindStale(const Path& path, Duration fresh_within, const Calendar& calendar) const;
  std::string FindUnknownRival(RouteQuery query, Instant planned, Instant arrived,
                               const DelayScheme& scheme, const Calendar& calendar) const;
  // "trip 12 of line 5".
  std::string Describe(uint32_t hop) const;

  const Places places_;
  const Hops planned_;
  const Hops realised_;
  const bool live_;
};

}  // namespace tapledger
