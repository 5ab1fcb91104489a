#pragma once

#include <string>

#include "absl/container/flat_hash_map.h"
#include "io/file_set.h"
#include "server/tariff/network.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/distance_unit.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

struct GtfsSettings {
  // Operator ids, by agency id or name in lower case.
  absl::flat_hash_map<std::string, std::string> operators;
  // The unit of shape_dist_traveled. While it is unknown, that column is not used.
  DistanceUnit unit = DistanceUnit::kUnknown;
  // The operator of every agency that `operators` lacks. If empty, their routes are left out.
  std::string other_agencies;
};

// Fills the stops and lines of `network` from the tariff's feed.
void ReadGtfs(const FileSet& files, const GtfsSettings& settings, Network& network,
              Findings& findings);

// The unit of the feed's shape_dist_traveled, going by its stops' coordinates. It is unknown if the
// feed lacks either, cannot be read, or fits no unit.
DistanceUnit DistanceUnitOf(const GtfsFolder& folder);

}  // namespace tapledger
