#pragma once

#include <span>
#include <vector>

#include "common/calendar.h"
#include "server/feed_fares/check/fare_findings.h"
#include "server/feed_fares/fare_index.h"
#include "server/feed_fares/feed_fares.h"

namespace tapledger {

// What the checks use beyond the fares themselves.
struct FareCheckInput {
  // They refer to the routes and stops of the feed that is checked, and may be missing.
  std::span<const FeedPattern> patterns;
  // The same feed's Fares v1, if it is priced by v2 and has both.
  const FareIndex* v1 = nullptr;
  Date today;
  // The media that the tariff gives to riders' taps that name none. An empty id is no medium.
  std::span<const Name> default_media;
};

// Finds what would misbill. A ride is a route with two stops in the order of one of its patterns,
// and rides that no rule can tell apart count as one. Of a route without patterns, it is known only
// whether it has any fare at all.
std::vector<FareFinding> CheckFares(const FareIndex& index, const FareCheckInput& input);

}  // namespace tapledger
