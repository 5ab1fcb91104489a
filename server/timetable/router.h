// Earliest arrivals by connection scan (rule D6).

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/timetable/hops.h"
#include "server/timetable/route.h"

namespace tapledger {

// A route must arrive within this time.
inline constexpr Duration kRouteHorizon = Hours(24);

// Travel from one check-in to one check-out, which may be several trips.
struct Travel {
  std::string from;
  Instant check_in;
  std::string to;
  Instant check_out;
  // For a check-in on board: its line, and the time before which the rider was not at the stop.
  std::string boarded_line;
  Instant not_before;
};

struct RouteQuery {
  // Places, and not their poles.
  string_view from;
  string_view to;
  // The rider is at `from` from this time on.
  Instant start;
  // What a change needs, unless a link says otherwise.
  Duration change{};
  // Whether a service of which nothing is known counts as on time. Otherwise it is of no use.
  bool trust_timetable = false;
};

// The first and the last hop on one run.
struct HopRange {
  uint32_t boarded = 0;
  uint32_t left = 0;
};

using Path = std::vector<HopRange>;

// The path that arrives first, or an empty one.
Path EarliestPath(const Hops& hops, const RouteQuery& query);

// Whether a rider who comes on hop `in` is in time for hop `out`.
bool Connects(const Hops& hops, uint32_t in, uint32_t out, Duration change);

Route RouteOf(const Hops& hops, const Path& path);

}  // namespace tapledger
