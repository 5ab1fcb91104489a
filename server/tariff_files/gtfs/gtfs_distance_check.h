#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "server/tariff/network.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/distance_unit.h"
#include "server/tariff_files/gtfs/gtfs_tables.h"

namespace tapledger {

// The hops of these trips that have a stated distance and coordinates at both ends.
std::vector<StatedHop> StatedHopsOf(const GtfsTables& tables, std::span<const GtfsTrip> trips);

// Compares a feed's distances with the straight lines between its stops. It only warns: a doubtful
// distance is still used. The one error is for a unit so wrong that no fare could be right.
class DistanceCheck {
 public:
  // `file` is what messages call stop_times.txt. The references must outlive the check.
  DistanceCheck(const GtfsTables& tables, const Network& network, std::string file,
                Findings& findings);

  // Call this first. A wrong unit is named once, and the other checks then allow for it.
  void CheckUnit(DistanceUnit unit);

  // Call this next. It names each stop that lies far off a way whose stated distances are otherwise
  // right. Its coordinates are then at fault, and the other checks do without them.
  void FindStrayStops(const std::string& stops_file);

  // Whether the trip's stated distances, in metres, make it under half its straight lines.
  bool IsFarTooShort(const GtfsTrip& trip, std::span<const double> metres) const;

  // Warns of each hop that is much shorter or longer than its straight line, once for two stops.
  // `metres` has the distance to each stop, which is `stated` or else measured on the map.
  void CheckHops(const GtfsTrip& trip, std::span<const double> metres, bool stated);

 private:
  std::optional<double> Straight(const GtfsTrip& trip, size_t to) const;
  double StraightLength(const GtfsTrip& trip) const;
  std::string Doubt(const GtfsTrip& trip, size_t to, double metres, bool stated) const;

  const GtfsTables& tables_;
  const Network& network_;
  const StopPlaces places_;
  const std::string file_;
  Findings& findings_;
  double metres_per_unit_ = 0;
  // How many times too long a wrong unit makes every stated distance.
  double unit_error_ = 1;
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> named_hops_;
  absl::flat_hash_set<uint32_t> stray_stops_;
};

}  // namespace tapledger
