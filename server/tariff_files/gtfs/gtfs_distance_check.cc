#include "server/tariff_files/gtfs/gtfs_distance_check.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "server/tariff_files/gtfs/geometry.h"

namespace tapledger {
namespace {

// Stated distances this many times off the straight lines cannot be billed by.
constexpr double kImplausible = 30;
// A road is seldom more than this many times its straight line, and a kilometre for turning round.
constexpr double kLongestDetour = 3;
constexpr double kTurningMetres = 1000;
// No road is shorter than its straight line, but coordinates and distances are both rounded.
constexpr double kShortestShare = 0.75;
constexpr double kRoundingMetres = 100;
// A longer hop on the map more likely comes from a mistyped coordinate.
constexpr double kLongestMeasuredHop = 300'000;

}  // namespace

std::vector<StatedHop> StatedHopsOf(const GtfsTables& tables, std::span<const GtfsTrip> trips) {
  std::vector<StatedHop> hops;
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> seen;
  for (const GtfsTrip& trip : trips) {
    for (size_t i = 1; i < trip.stop_times.size(); ++i) {
      const GtfsStopTime& from = trip.stop_times[i - 1];
      const GtfsStopTime& to = trip.stop_times[i];
      const std::optional<Point>& start = tables.points[from.stop];
      const std::optional<Point>& end = tables.points[to.stop];
      if (from.travelled && to.travelled && start && end &&
          seen.emplace(from.stop, to.stop).second) {
        hops.push_back({*to.travelled - *from.travelled, GreatCircle(*start, *end)});
      }
    }
  }
  return hops;
}

DistanceCheck::DistanceCheck(const GtfsTables& tables, const Network& network, std::string file,
                             Findings& findings)
    : tables_(tables),
      network_(network),
      places_(network.stops),
      file_(std::move(file)),
      findings_(findings) {}

void DistanceCheck::CheckUnit(DistanceUnit unit) {
  metres_per_unit_ = MetresPer(unit);
  const std::vector<StatedHop> hops = StatedHopsOf(tables_, tables_.trips);
  const std::optional<double> ratio = TypicalRatio(hops);
  const DistanceUnit fitting = UnitThatFits(hops);
  if (!ratio || fitting == unit) return;
  unit_error_ = fitting == DistanceUnit::kUnknown ? *ratio * metres_per_unit_
                                                  : metres_per_unit_ / MetresPer(fitting);
  const std::string cause = StrCat(
      absl::StrFormat("in %s, shape_dist_traveled makes a typical hop %.3g times its straight line",
                      UnitInWords(unit), *ratio * metres_per_unit_),
      fitting == DistanceUnit::kUnknown
          ? ": check bus_distance_unit in tariff.textproto, and the coordinates"
          : StrCat(". It looks like ", UnitInWords(fitting), ": if so, write bus_distance_unit: ",
                   UnitInConfig(fitting), " in tariff.textproto"));
  double stated = 0;
  double straight = 0;
  for (const GtfsTrip& trip : tables_.trips) {
    const auto has_point = [&](const GtfsStopTime& it) {
      return tables_.points[it.stop].has_value();
    };
    const std::vector<GtfsStopTime>& times = trip.stop_times;
    if (!trip.HasAllDistances() || !std::all_of(times.begin(), times.end(), has_point)) continue;
    stated += (*times.back().travelled - *times.front().travelled) * metres_per_unit_;
    straight += StraightLength(trip);
  }
  if (stated > kImplausible * straight || straight > kImplausible * stated) {
    findings_.Error(StrCat(file_, ":1"), cause);
  } else {
    findings_.Warn(StrCat(file_, ":1"), cause);
  }
}

void DistanceCheck::FindStrayStops(const std::string& stops_file) {
  for (const GtfsTrip& trip : tables_.trips) {
    if (!trip.HasAllDistances()) continue;
    const std::vector<GtfsStopTime>& times = trip.stop_times;
    for (size_t i = 1; i + 1 < times.size(); ++i) {
      const double way =
          (*times[i + 1].travelled - *times[i - 1].travelled) * metres_per_unit_ / unit_error_;
      const double nearest =
          std::min(Straight(trip, i).value_or(0), Straight(trip, i + 1).value_or(0));
      if (way <= 0 || nearest <= way + kTurningMetres) continue;
      const double past =
          GreatCircle(*tables_.points[times[i - 1].stop], *tables_.points[times[i + 1].stop]);
      if (way < kShortestShare * past) continue;
      stray_stops_.insert(times[i].stop);
      findings_.Warn(
          "stops with doubtful coordinates",
          StrCat(stops_file, ":", tables_.stop_lines[times[i].stop]),
          StrCat("these coordinates are ", std::lround(nearest), " m from the next stop, ",
                 "but shape_dist_traveled has at most ", std::lround(way), " m"));
    }
  }
}

std::optional<double> DistanceCheck::Straight(const GtfsTrip& trip, size_t to) const {
  if (stray_stops_.contains(trip.stop_times[to - 1].stop) ||
      stray_stops_.contains(trip.stop_times[to].stop)) {
    return std::nullopt;
  }
  const std::optional<Point>& start = tables_.points[trip.stop_times[to - 1].stop];
  const std::optional<Point>& end = tables_.points[trip.stop_times[to].stop];
  if (!start || !end) return std::nullopt;
  return GreatCircle(*start, *end);
}

double DistanceCheck::StraightLength(const GtfsTrip& trip) const {
  double length = 0;
  for (size_t i = 1; i < trip.stop_times.size(); ++i) length += Straight(trip, i).value_or(0);
  return length;
}

bool DistanceCheck::IsFarTooShort(const GtfsTrip& trip, std::span<const double> metres) const {
  return 2 * (metres.back() - metres.front()) / unit_error_ < StraightLength(trip);
}

// What is doubtful about the hop that ends at call `to`, or nothing.
std::string DistanceCheck::Doubt(const GtfsTrip& trip, size_t to, double metres,
                                 bool stated) const {
  const uint32_t start = trip.stop_times[to - 1].stop;
  const uint32_t end = trip.stop_times[to].stop;
  const std::optional<double> straight = Straight(trip, to);
  const double meant = stated ? metres / unit_error_ : metres;
  std::string doubt;
  if (metres == 0 && places_.Of(start) != places_.Of(end) &&
      straight.value_or(INFINITY) > kRoundingMetres) {
    doubt = "are at one distance";
  } else if (straight && (meant < kShortestShare * *straight - kRoundingMetres ||
                          meant > kLongestDetour * *straight + kTurningMetres)) {
    doubt = StrCat("are ", std::lround(metres), " m apart");
  } else if (!stated && metres > kLongestMeasuredHop) {
    return StrCat(Quoted(network_.stops[start].id), " and ", Quoted(network_.stops[end].id),
                  " are ", std::lround(metres / 1000), " km apart: check their coordinates");
  } else {
    return "";
  }
  return StrCat(
      "by ", stated ? "shape_dist_traveled" : "the trip's shape", ", ",
      Quoted(network_.stops[start].id), " and ", Quoted(network_.stops[end].id), " ", doubt,
      straight ? StrCat(", but ", std::lround(*straight), " m apart in a straight line") : "");
}

void DistanceCheck::CheckHops(const GtfsTrip& trip, std::span<const double> metres, bool stated) {
  const std::vector<GtfsStopTime>& times = trip.stop_times;
  if (stated && times.size() > 2) {
    // Feeds that were merged from several can have a trip in a unit of its own.
    const std::vector<StatedHop> hops = StatedHopsOf(tables_, {&trip, 1});
    const double detour = TypicalRatio(hops).value_or(0) * metres_per_unit_ / unit_error_;
    if (hops.size() > 2 && (detour > kLongestDetour || (detour > 0 && detour < kShortestShare))) {
      return findings_.Warn(
          "trips of a doubtful length", StrCat(file_, ":", times[0].line),
          absl::StrFormat("by shape_dist_traveled, a typical hop of this trip is %.3g times its "
                          "straight line",
                          detour * unit_error_));
    }
  }
  bool after_doubt = false;
  for (size_t i = 1; i < times.size(); ++i) {
    const std::string doubt = Doubt(trip, i, metres[i] - metres[i - 1], stated);
    // One wrong distance or coordinate spoils the hop after it too.
    const bool follows = std::exchange(after_doubt, !doubt.empty());
    if (doubt.empty()) continue;
    const auto [low, high] = std::minmax(times[i - 1].stop, times[i].stop);
    if (named_hops_.emplace(low, high).second && !follows) {
      findings_.Warn("hops of a doubtful length", StrCat(file_, ":", times[i].line), doubt);
    }
  }
}

}  // namespace tapledger
