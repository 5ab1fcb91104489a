#pragma once

#include <vector>

#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// The different stop patterns of each of `feed`'s routes, sorted. There are none without trips.txt
// and stop_times.txt. A trip or a call that names no route or stop of `feed` is passed over.
std::vector<FeedPattern> ReadStopPatterns(const GtfsFolder& folder, const FeedFares& feed,
                                          Findings& findings);

}  // namespace tapledger
