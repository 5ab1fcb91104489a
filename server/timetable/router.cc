#include "server/timetable/router.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace tapledger {
namespace {

using Second = Hops::Second;
constexpr uint32_t kNone = Hops::kNone;

Second WholeSeconds(Duration duration) {
  return static_cast<Second>(ceil<std::chrono::seconds>(duration).count());
}

// One search. It reads the hops in order of departure, and keeps for each stop the earliest time
// at which the rider can board there.
class Scan {
 public:
  Scan(const Hops& hops, const RouteQuery& query)
      : hops_(hops),
        change_(WholeSeconds(query.change)),
        trust_(query.trust_timetable),
        stops_(hops.stops.size()),
        aboard_(hops.runs.size()) {
    arrivals_.reserve(1024);
  }

  Path Run(std::span<const uint32_t> origins, std::span<const uint32_t> targets, Second first) {
    arrivals_.emplace_back();
    for (const uint32_t stop : origins) stops_[stop] = {.ready = first};
    for (const uint32_t stop : targets) stops_[stop].target = true;
    best_ = first + WholeSeconds(kRouteHorizon) + 1;
    const std::vector<Hops::Hop>& hops = hops_.hops;
    uint32_t i = std::partition_point(hops.begin(), hops.end(),
                                      [&](const Hops::Hop& hop) { return hop.departs < first; }) -
                 hops.begin();
    while ((i = NextThatMatters(i)) != kNone) {
      if (hops[i].arrives == hops[i].departs) {
        i = TakeInstantHops(i);
      } else {
        if (Board(i)) Arrive(i);
        ++i;
      }
    }
    Path path;
    for (uint32_t at = goal_; at != 0; at = arrivals_[at].before)
      path.push_back(arrivals_[at].ride);
    std::reverse(path.begin(), path.end());
    return path;
  }

 private:
  // The end of a ride. The first one stands for being at the origin.
  struct Arrival {
    HopRange ride;
    uint32_t before = 0;
    uint32_t rides = 0;
  };

  struct Stop {
    Second ready = std::numeric_limits<Second>::max();
    // An arrival at this time or later leads nowhere sooner than one that there has been.
    Second settled = std::numeric_limits<Second>::max();
    uint32_t arrival = 0;
    uint32_t rides = 0;
    bool target = false;
    // It is in `particular_`.
    bool particular = false;
  };

  struct Aboard {
    uint32_t hop = kNone;
    uint32_t arrival = 0;
    uint32_t rides = kNone;
  };

  // The first hop from `i` on that may change anything, or kNone. Most do not, and which do is
  // hard for the processor to predict, so the conditions are combined without a branch for each.
  uint32_t NextThatMatters(uint32_t i) const {
    const std::span<const Hops::Hop> hops = hops_.hops;
    for (; i < hops.size() && hops[i].departs < best_; ++i) {
      const Hops::Hop& hop = hops[i];
      const Stop& stop = stops_[hop.from];
      const Aboard& aboard = aboard_[hop.run];
      const int on = aboard.hop <= i;
      const int boards =
          int{stop.ready <= hop.departs} & (int{stop.rides + 1 < aboard.rides} | (on ^ 1));
      const int sooner = on & int{hop.arrives < stops_[hop.to].settled};
      const int unusual = int{stop.particular} | int{hop.through} | int{hop.arrives == hop.departs};
      if ((boards | sooner | unusual) != 0) return i;
    }
    return kNone;
  }

  // Of the ways onto a run, the one with the fewest rides counts, so no route makes a detour to
  // meet a vehicle that comes by anyway.
  void BoardAfter(uint32_t arrival, uint32_t i, Aboard& aboard) const {
    const uint32_t rides = arrivals_[arrival].rides + 1;
    if (rides < aboard.rides || i < aboard.hop) aboard = {i, arrival, rides};
  }

  // Returns whether the rider can be on that hop.
  bool Board(uint32_t i) {
    const Hops::Hop& hop = hops_.hops[i];
    const Stop& stop = stops_[hop.from];
    Aboard& aboard = aboard_[hop.run];
    if (stop.ready <= hop.departs && hop.boards &&
        (stop.rides + 1 < aboard.rides || i < aboard.hop)) {
      aboard = {i, stop.arrival, stop.rides + 1};
    }
    if (aboard.hop > i && (stop.particular || hop.through)) BoardByRule(i, aboard);
    return aboard.hop <= i;
  }

  [[gnu::noinline]] void BoardByRule(uint32_t i, Aboard& aboard) {
    const Hops::Hop& hop = hops_.hops[i];
    if (const auto feeders = hops_.seated.find(i); feeders != hops_.seated.end()) {
      for (const uint32_t feeder : feeders->second) {
        const auto came = seated_.find(feeder);
        if (came != seated_.end() && hops_.hops[feeder].arrives <= hop.departs) {
          BoardAfter(came->second, i, aboard);
        }
      }
    }
    if (!hop.boards || !stops_[hop.from].particular) return;
    for (const auto& [arrival, way] : particular_[hop.from]) {
      const Hops::Hop& in = hops_.hops[arrivals_[arrival].ride.left];
      if (in.arrives > hop.departs) continue;
      const auto time = Hops::ChangeTime(*way, hops_.runs[in.run], hops_.runs[hop.run], change_);
      if (time && in.arrives + *time <= hop.departs) BoardAfter(arrival, i, aboard);
    }
  }

  void Arrive(uint32_t i) {
    const Hops::Hop& hop = hops_.hops[i];
    const Aboard& aboard = aboard_[hop.run];
    if (hop.arrives >= stops_[hop.to].settled && !hop.through) return;
    uint32_t index = 0;
    const auto arrival = [&] {
      if (index == 0) {
        index = arrivals_.size();
        arrivals_.push_back({{aboard.hop, i}, aboard.arrival, aboard.rides});
      }
      return index;
    };
    if (hop.through) seated_.emplace(i, arrival());
    if (!hop.alights || (hop.unknown && !trust_)) return;
    if (stops_[hop.to].target && hop.arrives < best_) {
      best_ = hop.arrives;
      goal_ = arrival();
    }
    stops_[hop.to].settled = std::min(stops_[hop.to].settled, hop.arrives);
    for (const Hops::Way& way : hops_.ways[hop.to]) {
      if (way.particular) stops_[hop.to].settled = std::numeric_limits<Second>::max();
      Stop& next = stops_[way.to];
      if (hop.arrives >= next.ready) continue;
      if (way.particular) {
        next.particular = true;
        particular_[way.to].emplace_back(arrival(), &way);
        continue;
      }
      const Hops::Run& run = hops_.runs[hop.run];
      const std::optional<Second> time =
          way.same_place && way.rules.empty() ? change_ : Hops::ChangeTime(way, run, run, change_);
      if (!time || hop.arrives + *time >= next.ready) continue;
      next.ready = hop.arrives + *time;
      next.arrival = arrival();
      next.rides = aboard.rides;
    }
  }

  // Hops of no duration at one instant may lead onto each other in any order, by changes that need
  // no time. Returns the hop after them.
  uint32_t TakeInstantHops(uint32_t first) {
    const std::vector<Hops::Hop>& hops = hops_.hops;
    uint32_t end = first;
    while (end < hops.size() && hops[end].departs == hops[first].departs &&
           hops[end].arrives == hops[first].departs) {
      ++end;
    }
    taken_.assign(end - first, false);
    for (bool news = true; std::exchange(news, false);) {
      for (uint32_t i = first; i < end; ++i) {
        if (taken_[i - first] || !Board(i)) continue;
        Arrive(i);
        taken_[i - first] = true;
        news = true;
      }
    }
    return end;
  }

  const Hops& hops_;
  const Second change_;
  const bool trust_;
  std::vector<Stop> stops_;
  std::vector<Aboard> aboard_;
  std::vector<Arrival> arrivals_;
  // By stop: the arrivals from which it depends on the two runs whether a change there holds.
  absl::flat_hash_map<uint32_t, std::vector<std::pair<uint32_t, const Hops::Way*>>> particular_;
  // By hop: its arrival, if a rider may stay seated after it.
  absl::flat_hash_map<uint32_t, uint32_t> seated_;
  std::vector<bool> taken_;
  Second best_ = 0;
  uint32_t goal_ = 0;
};

}  // namespace

Path EarliestPath(const Hops& hops, const RouteQuery& query) {
  const auto origin = hops.poles.find(query.from);
  const auto target = hops.poles.find(query.to);
  if (origin == hops.poles.end() || target == hops.poles.end() || origin == target) return {};
  return Scan(hops, query)
      .Run(origin->second, target->second, WholeSeconds(query.start - hops.base));
}

bool Connects(const Hops& hops, uint32_t in, uint32_t out, Duration change) {
  const Hops::Hop& before = hops.hops[in];
  const Hops::Hop& after = hops.hops[out];
  const auto feeders = hops.seated.find(out);
  if (feeders != hops.seated.end() && Contains(feeders->second, in)) {
    return before.arrives <= after.departs;
  }
  for (const Hops::Way& way : hops.ways[before.to]) {
    if (way.to != after.from) continue;
    const std::optional<Second> time =
        Hops::ChangeTime(way, hops.runs[before.run], hops.runs[after.run], WholeSeconds(change));
    return time && before.arrives + *time <= after.departs;
  }
  return false;
}

Route RouteOf(const Hops& hops, const Path& path) {
  Route route;
  for (const auto& [boarded, left] : path) {
    const Hops::Hop& first = hops.hops[boarded];
    const Hops::Hop& last = hops.hops[left];
    const Hops::Run& run = hops.runs[first.run];
    Leg& leg = route.emplace_back(Leg{.train = run.train,
                                      .from = hops.stops[first.from],
                                      .departs = hops.TimeOf(first.departs),
                                      .to = hops.stops[last.to],
                                      .arrives = hops.TimeOf(last.arrives),
                                      .line = run.line,
                                      .trip = run.trip});
    leg.via.reserve(hops.details[left].from_call - hops.details[boarded].from_call);
    for (uint32_t i = boarded; i != left; i = hops.details[i].next) {
      leg.via.push_back(hops.stops[hops.hops[i].to]);
    }
  }
  return route;
}

}  // namespace tapledger
