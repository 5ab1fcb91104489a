#pragma once

#include <span>
#include <vector>

#include "common/calendar.h"
#include "server/feed_fares/check/fare_findings.h"
#include "server/feed_fares/fare_index.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// CheckFares, with the stop patterns and the Fares v1 of the feed that `index` was read from.
std::vector<FareFinding> CheckFeed(const GtfsFolder& folder, const FareIndex& index, Date today,
                                   std::span<const Name> default_media = {});

}  // namespace tapledger
