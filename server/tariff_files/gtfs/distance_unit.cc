#include "server/tariff_files/gtfs/distance_unit.h"

#include <algorithm>
#include <array>
#include <vector>

namespace tapledger {
namespace {

struct UnitFacts {
  double metres;
  const char* words;
  const char* config;
};

const UnitFacts& FactsOf(DistanceUnit unit) {
  static constexpr std::array<UnitFacts, 5> kUnits = {
      {{0, "an unknown unit", "DISTANCE_UNIT_UNSPECIFIED"},
       {1, "metres", "DISTANCE_UNIT_METRES"},
       {1000, "kilometres", "DISTANCE_UNIT_KILOMETRES"},
       {1609.344, "miles", "DISTANCE_UNIT_MILES"},
       {0.3048, "feet", "DISTANCE_UNIT_FEET"}}};
  return kUnits.at(static_cast<size_t>(unit));
}

}  // namespace

double MetresPer(DistanceUnit unit) { return FactsOf(unit).metres; }
string_view UnitInWords(DistanceUnit unit) { return FactsOf(unit).words; }
string_view UnitInConfig(DistanceUnit unit) { return FactsOf(unit).config; }

std::optional<double> TypicalRatio(std::span<const StatedHop> hops) {
  // Over a shorter hop, where exactly the pole stands matters too much.
  constexpr double kShortestHop = 100;
  std::vector<double> ratios;
  for (const StatedHop& hop : hops) {
    if (hop.straight >= kShortestHop && hop.stated > 0) ratios.push_back(hop.stated / hop.straight);
  }
  if (ratios.empty()) return std::nullopt;
  const auto middle = ratios.begin() + std::ssize(ratios) / 2;
  std::nth_element(ratios.begin(), middle, ratios.end());
  return *middle;
}

DistanceUnit UnitThatFits(std::span<const StatedHop> hops) {
  const double ratio = TypicalRatio(hops).value_or(0);
  // The smaller unit goes first: straight roads in kilometres also fit winding ones in miles.
  for (const DistanceUnit unit : {DistanceUnit::kFeet, DistanceUnit::kMetres,
                                  DistanceUnit::kKilometres, DistanceUnit::kMiles}) {
    const double detour = ratio * MetresPer(unit);
    if (detour >= 0.85 && detour <= 2) return unit;
  }
  return DistanceUnit::kUnknown;
}

}  // namespace tapledger
