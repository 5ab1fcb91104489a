// The parts of CheckFares. Only this folder uses them.

#pragma once

#include <span>

#include "common/calendar.h"
#include "common/text.h"
#include "server/feed_fares/check/check_fares.h"
#include "server/feed_fares/check/fare_findings.h"
#include "server/feed_fares/check/sample_rides.h"
#include "server/feed_fares/fare_index.h"
#include "server/feed_fares/feed_fares.h"

namespace tapledger {

// These try each ride.
void CheckRidesV1(const FareIndex& index, std::span<const RouteRides> routes, FareFindings& found);
void CheckRidesV2(const FareIndex& index, std::span<const RouteRides> routes,
                  const FareCheckInput& input, FareFindings& found);

// These only read the tables.
void CheckFareTables(const FareIndex& index, Date today, FareFindings& found);
void CheckAmounts(const FeedFares& feed, FareFindings& found);
void CheckTransferRules(const FeedFares& feed, FareFindings& found);

// Whether a product's id or name has an English word for a pass or an upgrade. GTFS has no field
// that tells those from a single fare.
bool SoundsLikePass(string_view text);

}  // namespace tapledger
