#include "server/tariff_files/gtfs/gtfs.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "server/tariff/terms.h"
#include "server/tariff_files/gtfs/geometry.h"
#include "server/tariff_files/gtfs/gtfs_distance_check.h"
#include "server/tariff_files/gtfs/gtfs_tables.h"

namespace tapledger {
namespace {

struct MeasuredTrip {
  uint32_t route;
  // In stop_times.txt.
  size_t line;
  Pattern pattern;
  // Whether its distances may be too short.
  bool doubtful = false;
  // Why, unless a warning has said so already.
  std::string doubt;
};

// Turns a feed's trips into its lines' patterns.
class PatternMaker {
 public:
  PatternMaker(const GtfsFolder& folder, DistanceUnit unit, const GtfsTables& tables,
               Network& network, Findings& findings)
      : folder_(folder), unit_(unit), tables_(tables), network_(network), findings_(findings) {}

  void Make() {
    check_.CheckUnit(unit_);
    check_.FindStrayStops(folder_.Shown("stops.txt"));
    std::set<std::string> seen;
    for (const GtfsTrip& trip : tables_.trips) {
      std::string likeness = StrCat(trip.route, " ", trip.shape, " ", trip.incomplete);
      for (const GtfsStopTime& time : trip.stop_times) {
        StrAppend(&likeness, " ", time.stop, "@",
                  time.travelled ? std::lround(*time.travelled * MetresPer(unit_)) : -1);
      }
      if (seen.insert(std::move(likeness)).second) Measure(trip);
    }
    AddPatterns();
  }

 private:
  // Read only when a trip needs it: in a national feed this is a large file.
  const std::vector<Point>& Shape(const std::string& id) {
    if (!shapes_) shapes_ = ReadGtfsShapes(folder_, findings_);
    return (*shapes_)[id];
  }

  void DropStopsWithoutCoordinates(GtfsTrip& trip) {
    std::erase_if(trip.stop_times, [&](const GtfsStopTime& time) {
      if (tables_.points[time.stop]) return false;
      const size_t line = tables_.stop_lines[time.stop];
      if (line != 0 && named_stops_.insert(time.stop).second) {
        findings_.Warn("stops without coordinates", StrCat(folder_.Shown("stops.txt"), ":", line),
                       "this stop has no coordinates, so it is left out of the trips that lack "
                       "shape_dist_traveled");
      }
      return trip.incomplete = true;
    });
  }

  // The distance to each stop along the trip's shape, or else in straight lines.
  std::vector<double> MeasureOnMap(const GtfsTrip& trip, MeasuredTrip& measured) {
    std::vector<Point> points;
    points.reserve(trip.stop_times.size());
    for (const GtfsStopTime& time : trip.stop_times) points.push_back(*tables_.points[time.stop]);
    if (!trip.shape.empty() && Shape(trip.shape).size() >= 2) {
      return DistancesAlong(Shape(trip.shape), points);
    }
    if (!trip.shape.empty()) measured.doubt = "this trip's shape is not in shapes.txt";
    if (std::any_of(trip.stop_times.begin(), trip.stop_times.end(),
                    [](const GtfsStopTime& time) { return time.travelled.has_value(); })) {
      measured.doubt = "this trip has shape_dist_traveled for only some of its stops";
    }
    // Without one of its stops, the straight lines cut a corner.
    measured.doubtful = trip.incomplete;
    std::vector<double> straight(points.size());
    for (size_t i = 1; i < points.size(); ++i) {
      straight[i] = straight[i - 1] + GreatCircle(points[i - 1], points[i]);
    }
    return straight;
  }

  void Measure(GtfsTrip trip) {
    const bool stated = trip.HasAllDistances();
    if (!stated) DropStopsWithoutCoordinates(trip);
    if (trip.stop_times.size() < 2) return;
    MeasuredTrip measured{.route = trip.route, .line = trip.stop_times[0].line};
    std::vector<double> metres;
    if (stated) {
      for (const GtfsStopTime& time : trip.stop_times) {
        metres.push_back(*time.travelled * MetresPer(unit_));
      }
      if (check_.IsFarTooShort(trip, metres)) {
        measured.doubt =
            "by shape_dist_traveled this trip is under half as long as the straight lines";
      }
    } else {
      metres = MeasureOnMap(trip, measured);
    }
    if (measured.doubt.empty()) {
      check_.CheckHops(trip, metres, stated);
    } else {
      measured.doubtful = true;
    }
    for (size_t i = 0; i < metres.size(); ++i) {
      measured.pattern.push_back(
          {trip.stop_times[i].stop, Metres(std::lround(metres[i] - metres[0]))});
    }
    measured_.push_back(std::move(measured));
  }

  bool OffersAllRides(const Line& line, const Pattern& calls) const {
    for (auto from = calls.begin(); from != calls.end(); ++from) {
      for (auto to = from + 1; to != calls.end(); ++to) {
        if (places_.Of(from->stop) == places_.Of(to->stop)) continue;
        if (line.ShortestRide(places_, from->stop, to->stop).empty()) return false;
      }
    }
    return true;
  }

  // A ride costs its shortest pattern, so one bad trip would set the price for all the others.
  void AddPatterns() {
    const auto add = [&](const MeasuredTrip& it) {
      std::vector<Pattern>& patterns = network_.lines[it.route].patterns;
      if (!Contains(patterns, it.pattern)) patterns.push_back(it.pattern);
    };
    for (const MeasuredTrip& it : measured_) {
      if (!it.doubtful) add(it);
    }
    for (const MeasuredTrip& it : measured_) {
      if (!it.doubtful) continue;
      const bool spare = OffersAllRides(network_.lines[it.route], it.pattern);
      if (!spare) add(it);
      if (it.doubt.empty()) continue;
      findings_.Warn(
          "trips that may be too short", StrCat(folder_.Shown("stop_times.txt"), ":", it.line),
          StrCat(it.doubt, spare ? ", so it is left out" : ", so its fares may be too low"));
    }
  }

  const GtfsFolder& folder_;
  const DistanceUnit unit_;
  const GtfsTables& tables_;
  Network& network_;
  Findings& findings_;
  const StopPlaces places_{network_.stops};
  DistanceCheck check_{tables_, network_, folder_.Shown("stop_times.txt"), findings_};

  std::optional<std::map<std::string, std::vector<Point>>> shapes_;
  std::set<uint32_t> named_stops_;
  std::vector<MeasuredTrip> measured_;
};

void WarnOfLinesWithoutRides(const GtfsFolder& folder, const Network& network, Findings& findings) {
  constexpr size_t kMaxNamed = 5;
  std::vector<std::string> lines;
  for (const Line& line : network.lines) {
    if (line.patterns.empty()) lines.push_back(Quoted(line.id));
  }
  const std::string where = StrCat(folder.Shown("stop_times.txt"), ":1");
  if (lines.empty()) return;
  if (lines.size() == network.lines.size()) {
    return findings.Warn(where, "no trip has two usable stop times, so no bus ride can be priced");
  }
  if (lines.size() > kMaxNamed) {
    lines[kMaxNamed] = StrCat("and ", lines.size() - kMaxNamed, " more");
    lines.resize(kMaxNamed + 1);
  }
  findings.Warn(where, StrCat("no ride can be priced on the lines that have no usable trip: ",
                              absl::StrJoin(lines, ", ")));
}

}  // namespace

void ReadGtfs(const FileSet& files, const GtfsSettings& settings, Network& network,
              Findings& findings) {
  const absl::StatusOr<GtfsFolder> folder = GtfsFolder::Find(files);
  if (!findings.Check(folder.status())) return;
  const std::optional<GtfsTables> tables = ReadGtfsTables(*folder, settings, network, findings);
  if (!tables) return;
  PatternMaker(*folder, settings.unit, *tables, network, findings).Make();
  WarnOfLinesWithoutRides(*folder, network, findings);
}

DistanceUnit DistanceUnitOf(const GtfsFolder& folder) {
  // Any unit will do to have the distances read, and the smallest puts none over the limit.
  const GtfsSettings settings{.unit = DistanceUnit::kFeet, .other_agencies = "any"};
  Network network;
  Findings ignored;
  const std::optional<GtfsTables> tables = ReadGtfsTables(folder, settings, network, ignored);
  return tables ? UnitThatFits(StatedHopsOf(*tables, tables->trips)) : DistanceUnit::kUnknown;
}

}  // namespace tapledger
