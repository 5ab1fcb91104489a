// Reads the tables of a GTFS feed that say where its lines go.

#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/tariff/network.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/geometry.h"
#include "server/tariff_files/gtfs/gtfs.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

struct GtfsStopTime {
  int64_t sequence = 0;
  // Its index in Network::stops.
  uint32_t stop = 0;
  // In the feed's own unit. It is absent if the settings give none.
  std::optional<double> travelled;
  // In stop_times.txt.
  size_t line = 0;
  // The row has a distance that cannot be right, so `travelled` is taken from those around it.
  bool misstated = false;
};

struct GtfsTrip {
  // Its index in Network::lines.
  uint32_t route = 0;
  std::string shape;
  // In order, each with a sequence number of its own, and with distances that never go down.
  std::vector<GtfsStopTime> stop_times;
  // Whether one of its rows was left out.
  bool incomplete = false;

  bool HasAllDistances() const {
    return std::all_of(stop_times.begin(), stop_times.end(),
                       [](const GtfsStopTime& time) { return time.travelled.has_value(); });
  }
};

struct GtfsTables {
  // These two are by index in Network::stops.
  std::vector<std::optional<Point>> points;
  // A stop's line in stops.txt, or zero if a warning has named its coordinates already.
  std::vector<size_t> stop_lines;
  // Those of our operators that have at least two stop times.
  std::vector<GtfsTrip> trips;
};

// Gives `network` its stops, and its lines without their patterns. A bad row is left out with a
// warning, and so, without another word, are the rows that refer to it. Gives nothing after an
// error for a table that cannot be opened.
std::optional<GtfsTables> ReadGtfsTables(const GtfsFolder& folder, const GtfsSettings& settings,
                                         Network& network, Findings& findings);

// The points of each shape, by its id in lower case.
std::map<std::string, std::vector<Point>> ReadGtfsShapes(const GtfsFolder& folder,
                                                         Findings& findings);

}  // namespace tapledger
