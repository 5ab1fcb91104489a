#include "server/timetable/awaited_bus.h"

#include <algorithm>

namespace tapledger {
namespace {

// A rider checks in on a vehicle from a little before it leaves until a little after.
constexpr Minutes kBoardsBefore{5};
constexpr Minutes kBoardsAfter{2};
// How far back a bus is looked for whose departure is not known.
constexpr Hours kLongestWait{2};

struct Awaited {
  uint32_t hop;
  Instant due;
};

// The hops that leave the rider's stop on their line in [from, until), and were due before the
// check-in.
std::vector<Awaited> AwaitedHops(const Hops& realised, const Travel& travel, string_view place,
                                 Instant from, Instant until) {
  std::vector<Awaited> awaited;
  const auto poles = realised.poles.find(place);
  if (poles == realised.poles.end()) return awaited;
  const auto leaves = [&](const Hops::Hop& hop) { return realised.TimeOf(hop.departs); };
  auto hop = std::partition_point(realised.hops.begin(), realised.hops.end(),
                                  [&](const Hops::Hop& it) { return leaves(it) < from; });
  for (; hop != realised.hops.end() && leaves(*hop) < until; ++hop) {
    if (!Contains(poles->second, hop->from)) continue;
    const uint32_t index = hop - realised.hops.begin();
    const std::string& line = realised.runs[hop->run].line;
    const Instant due = realised.TimeOf(realised.details[index].planned_departure);
    if ((line.empty() || line == travel.boarded_line) && due < travel.check_in &&
        due >= travel.not_before) {
      awaited.push_back({index, due});
    }
  }
  return awaited;
}

// The best path from when the bus was due, if it starts with that bus.
Path PathBy(const Hops& realised, Awaited bus, RouteQuery query) {
  query.start = bus.due;
  Path path = EarliestPath(realised, query);
  if (!path.empty() && path[0].boarded != bus.hop) path.clear();
  return path;
}

Instant EndOfPath(const Hops& hops, const Path& path) {
  return hops.TimeOf(hops.hops[path.back().left].arrives);
}

}  // namespace

std::optional<Instant> DueTimeOfSeenBus(const Hops& realised, const Travel& travel,
                                        RouteQuery query) {
  for (const Awaited bus : AwaitedHops(realised, travel, query.from, travel.check_in - kBoardsAfter,
                                       travel.check_in + kBoardsBefore + Duration(1))) {
    if (realised.details[bus.hop].departure_known && !PathBy(realised, bus, query).empty()) {
      return bus.due;
    }
  }
  return std::nullopt;
}

std::optional<Instant> DueTimeOfUnseenBus(const Hops& planned, const Hops& realised,
                                          const Travel& travel, RouteQuery query) {
  query.start = travel.check_in;
  const Path next = EarliestPath(planned, query);
  const bool took_earlier =
      next.empty() || EndOfPath(planned, next) > travel.check_out + kBoardsBefore;
  RouteQuery hoped = query;
  hoped.trust_timetable = true;

  std::vector<Awaited> buses = AwaitedHops(
      realised, travel, query.from, travel.check_in - kLongestWait, travel.check_in - kBoardsAfter);
  std::reverse(buses.begin(), buses.end());
  std::optional<Instant> last_due;
  for (const Awaited bus : buses) {
    const bool left = realised.details[bus.hop].departure_known;
    if (left && !took_earlier) continue;
    const Path seen = PathBy(realised, bus, query);
    if (!seen.empty() && abs(EndOfPath(realised, seen) - travel.check_out) <= kBoardsBefore) {
      return bus.due;
    }
    if (left || !took_earlier || last_due) continue;
    const Path unseen = PathBy(realised, bus, hoped);
    if (!unseen.empty() && realised.hops[unseen[0].left].unknown) last_due = bus.due;
  }
  return last_due;
}

}  // namespace tapledger
