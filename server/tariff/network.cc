#include "server/tariff/network.h"

#include <algorithm>
#include <set>

namespace tapledger {

std::optional<TariffUnits> UnitMatrix::Between(uint32_t from, uint32_t to) const {
  if (from >= size || to >= size) return std::nullopt;
  const int32_t found = units[size_t{from} * size + to];
  if (found == kUnknown) return std::nullopt;
  return TariffUnits(found);
}

Cents PriceColumn::At(TariffUnits units) const {
  return prices[std::min<size_t>(units.value, prices.size() - 1)];
}

const PriceColumn* PriceList::Find(TravelClass travel_class, int discount) const {
  for (const PriceColumn& column : columns) {
    if (column.travel_class == travel_class && column.discount == discount) return &column;
  }
  return nullptr;
}

StopPlaces::StopPlaces(const std::vector<BusStop>& stops) {
  const auto has_station = [](const BusStop& stop) { return stop.station != 0; };
  if (std::none_of(stops.begin(), stops.end(), has_station)) return;
  for (uint32_t i = 0; i < stops.size(); ++i) {
    places_.push_back(has_station(stops[i]) ? stops[i].station - 1 : i);
  }
}

Ride Line::ShortestRide(const StopPlaces& places, uint32_t from, uint32_t to) const {
  const uint32_t start = places.Of(from);
  const uint32_t end = places.Of(to);
  Ride best;
  for (const Pattern& pattern : patterns) {
    const size_t hops = pattern.size() - 1;
    const bool loops = places.Of(pattern.front().stop) == places.Of(pattern.back().stop);
    const auto call = [&](size_t i) {
      if (i <= hops) return pattern[i];
      return Call{pattern[i - hops].stop, pattern[i - hops].at + pattern.back().at};
    };
    std::optional<size_t> boarded;
    for (size_t i = 0; i <= (loops ? 2 * hops : hops); ++i) {
      const uint32_t place = places.Of(pattern[i <= hops ? i : i - hops].stop);
      if (place == start) boarded = i;
      if (place != end || !boarded) continue;
      if (!best.empty() && call(i).at - call(*boarded).at >= best.back().at - best.front().at)
        continue;
      best.clear();
      for (size_t k = *boarded; k <= i; ++k) best.push_back(call(k));
    }
  }
  return best;
}

Ride ShortestRideOverBoth(const StopPlaces& places, const Line& first, const Line& second,
                          uint32_t from, uint32_t to, size_t& change) {
  std::set<uint32_t> junctions = {from, to};
  for (const Pattern& pattern : second.patterns) {
    for (const Call& call : pattern) junctions.insert(call.stop);
  }
  const auto part = [&](const Line& line, uint32_t a, uint32_t b) {
    return places.Of(a) == places.Of(b) ? Ride{Call{a}} : line.ShortestRide(places, a, b);
  };
  const auto length = [](const Ride& ride) { return ride.back().at - ride.front().at; };
  Ride best;
  for (const uint32_t junction : junctions) {
    Ride ride = part(first, from, junction);
    const Ride onward = ride.empty() ? Ride() : part(second, junction, to);
    if (onward.empty()) continue;
    const size_t hops = ride.size() - 1;
    const Metres shift = ride.back().at - onward.front().at;
    for (size_t i = 1; i < onward.size(); ++i)
      ride.push_back({onward[i].stop, onward[i].at + shift});
    // Among equals, the rider stays on the line of the check-in for as long as it goes.
    const bool better = best.empty() || length(ride) < length(best) ||
                        (length(ride) == length(best) && hops > change);
    if (!better) continue;
    best = std::move(ride);
    change = hops;
  }
  return best;
}

}  // namespace tapledger
