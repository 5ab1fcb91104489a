#pragma once

#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/feed/settings.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// Whether the feed has the files of this version of fares.
bool HasFares(const GtfsFolder& folder, FaresVersion version);

// Reads one version of a feed's fares. A bad row is left out with a warning. The result is of use
// only if `findings` gained no error.
FeedFares ReadFeedFares(const GtfsFolder& folder, const FeedFareSettings& settings,
                        Findings& findings);

}  // namespace tapledger
