// GTFS does not say in what unit shape_dist_traveled is, but the stops' coordinates show it.

#pragma once

#include <optional>
#include <span>

#include "common/text.h"

namespace tapledger {

// The numbers are those of DistanceUnit in proto/tapledger/v1/tariff.proto.
enum class DistanceUnit { kUnknown, kMetres, kKilometres, kMiles, kFeet };

// Zero for an unknown unit.
double MetresPer(DistanceUnit unit);
// "feet".
string_view UnitInWords(DistanceUnit unit);
// "DISTANCE_UNIT_FEET", as tariff.textproto has it.
string_view UnitInConfig(DistanceUnit unit);

// From one stop of a trip to the next.
struct StatedHop {
  // By shape_dist_traveled.
  double stated = 0;
  // In metres, by the coordinates.
  double straight = 0;
};

// The median of `stated` over `straight`, or nothing if no hop is long enough to tell.
std::optional<double> TypicalRatio(std::span<const StatedHop> hops);

// The unit in which the typical hop is about as long as its straight line, or up to twice that.
DistanceUnit UnitThatFits(std::span<const StatedHop> hops);

}  // namespace tapledger
