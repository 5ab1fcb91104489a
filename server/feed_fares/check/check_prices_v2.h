#pragma once

#include <span>
#include <string>

#include "server/feed_fares/check/fare_findings.h"
#include "server/feed_fares/check/sample_rides.h"
#include "server/feed_fares/feed_fares.h"
#include "server/feed_fares/v2_rules.h"

namespace tapledger {

// Checks what each kind of rider would pay for a ride that matches these rules: two prices, a pass
// or an upgrade that wins, and a medium or category with no price. `rules` is not empty.
void CheckPricesV2(const FeedFares& feed, const SampleRide& ride, const LegRuleRows& rules,
                   std::span<const FeedRef> default_media, FareFindings& found);

// `network "bus"`, or "routes in no network".
std::string DescribeNetworkOf(const FeedFares& feed, FeedRef route);
// `"single" at 2.50 USD`.
std::string DescribePrice(const FeedFares& feed, FeedRef product, const FeedPrice& price);

}  // namespace tapledger
