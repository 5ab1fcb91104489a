#include "server/tariff/network.h"

#include <algorithm>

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

Ride Line::ShortestRide(uint32_t from, uint32_t to) const {
  Ride best;
  for (const Pattern& pattern : patterns) {
    const size_t hops = pattern.size() - 1;
    const bool loops = pattern.front().stop == pattern.back().stop;
    const auto call = [&](size_t i) {
      if (i <= hops) return pattern[i];
      return Call{pattern[i - hops].stop, pattern[i - hops].at + pattern.back().at};
    };
    std::optional<size_t> boarded;
    for (size_t i = 0; i <= (loops ? 2 * hops : hops); ++i) {
      const Call here = call(i);
      if (here.stop == from) boarded = i;
      if (here.stop != to || !boarded) continue;
      if (!best.empty() && here.at - call(*boarded).at >= best.back().at - best.front().at)
        continue;
      best.clear();
      for (size_t k = *boarded; k <= i; ++k) best.push_back(call(k));
    }
  }
  return best;
}

}  // namespace tapledger
