#include "server/feed_fares/v1_rules.h"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace tapledger {
namespace {

bool WithinFareLimits(const FeedFare& fare, std::span<const ResolvedLeg> legs) {
  if (fare.ruled_out) return false;
  if (fare.max_legs != 0 && legs.size() > fare.max_legs) return false;
  if (fare.has_duration && legs.back().check_in - legs.front().check_in > fare.transfer_duration)
    return false;
  return fare.agency == 0 || std::ranges::all_of(legs, [&](const ResolvedLeg& leg) {
           return leg.agency == fare.agency;
         });
}

}  // namespace

V1Rules::V1Rules(const FeedFares& feed, std::span<const FarePlace> places)
    : names_zone_(feed.fares.size()) {
  for (uint32_t row = 0; row < feed.fare_rules.size(); ++row) {
    const FeedFareRule& rule = feed.fare_rules[row];
    rules_.Add(row, rule.route, rule.origin, rule.destination);
    if (rule.origin != 0 || rule.destination != 0 || rule.contains != 0)
      names_zone_[rule.fare] = true;
  }
  for (uint32_t row = 0; row < feed.patterns.size(); ++row) {
    const FeedPattern& pattern = feed.patterns[row];
    const auto add = [&](std::span<const FeedRef> stops, bool again) {
      for (const FeedRef stop : stops) {
        calls_at_.Add(calls_.size(), pattern.route, places[stop].station);
        calls_.push_back({row, again});
        call_stops_.push_back(stop);
      }
    };
    add(pattern.stops, false);
    if (pattern.stops.size() > 2 &&
        places[pattern.stops.front()].station == places[pattern.stops.back()].station) {
      add(std::span(pattern.stops).subspan(1), true);
    }
  }
}

FeedRefSet V1Rules::MatchFares(const FeedFares& feed, std::span<const FarePlace> places,
                               std::span<const ResolvedLeg> legs) const {
  FeedRefSet fares;
  if (!feed.has_fare_rules) {
    for (FeedRef fare = 1; fare < feed.fares.size(); ++fare) {
      if (WithinFareLimits(feed.fares[fare], legs)) fares.push_back(fare);
    }
    return fares;
  }

  const FeedRef origin = places[legs.front().from].zone;
  const FeedRef destination = places[legs.back().to].zone;
  RuleRows rows;
  AddRules(0, origin, destination, rows);
  for (const ResolvedLeg& leg : legs) {
    if (leg.route != 0) AddRules(leg.route, origin, destination, rows);
  }
  for (const uint32_t row : rows) InsertRef(fares, feed.fare_rules[row].fare);

  FeedRefSet passed;
  const auto covers = [&](FeedRef fare) {
    if (!WithinFareLimits(feed.fares[fare], legs)) return false;
    // One bit for each leg whose route has a rule.
    uint32_t allowed = 0;
    FeedRefSet contains;
    for (const uint32_t row : rows) {
      const FeedFareRule& rule = feed.fare_rules[row];
      if (rule.fare != fare) continue;
      if (rule.contains != 0) InsertRef(contains, rule.contains);
      for (size_t i = 0; i < legs.size(); ++i) {
        if (rule.route == 0 || rule.route == legs[i].route) allowed |= 1U << i;
      }
    }
    if (allowed != (1U << legs.size()) - 1) return false;
    if (contains.empty()) return true;
    if (passed.empty()) passed = ZonesPassed(places, legs);
    return contains == passed;
  };
  fares.erase(
      std::remove_if(fares.begin(), fares.end(), [&](FeedRef fare) { return !covers(fare); }),
      fares.end());
  return fares;
}

void V1Rules::AddRules(FeedRef route, FeedRef origin, FeedRef destination, RuleRows& rows) const {
  const auto add = [&](FeedRef from, FeedRef to) {
    for (const uint32_t row : rules_.Find(route, from, to)) rows.push_back(row);
  };
  add(0, 0);
  if (origin != 0) add(origin, 0);
  if (destination != 0) add(0, destination);
  if (origin != 0 && destination != 0) add(origin, destination);
}

FeedRefSet V1Rules::ZonesPassed(std::span<const FarePlace> places,
                                std::span<const ResolvedLeg> legs) const {
  FeedRefSet zones;
  const auto pass = [&](FeedRef stop) {
    if (places[stop].zone != 0) InsertRef(zones, places[stop].zone);
  };
  for (const ResolvedLeg& leg : legs) {
    pass(leg.from);
    pass(leg.to);
    std::ranges::for_each(StopsPassed(leg.route, places[leg.from].station, places[leg.to].station),
                          pass);
  }
  return zones;
}

// The stops on the way, in the pattern that gets there with the fewest. A tap does not say which
// trip the rider took. Only if there is no other way, it goes on through the end of a loop.
std::span<const FeedRef> V1Rules::StopsPassed(FeedRef route, FeedRef from_station,
                                              FeedRef to_station) const {
  std::span<const FeedRef> best;
  std::pair least(true, SIZE_MAX);
  const std::span<const uint32_t> arrivals = calls_at_.Find(route, to_station);
  for (const uint32_t departure : calls_at_.Find(route, from_station)) {
    const auto arrival = std::ranges::upper_bound(arrivals, departure);
    if (arrival == arrivals.end()) break;
    const Call& to = calls_[*arrival];
    const std::pair<bool, size_t> cost(to.again, *arrival - departure - 1);
    if (to.pattern != calls_[departure].pattern || cost >= least) continue;
    if (to.again && from_station == to_station) continue;
    least = cost;
    best = std::span(call_stops_).subspan(departure + 1, cost.second);
  }
  return best;
}

}  // namespace tapledger
