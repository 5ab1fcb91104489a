#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

struct AgencySummary {
  // A feed's only agency may have no id.
  std::string id;
  std::string name;
  std::string time_zone;
  // Those of its routes. In both lists, what more routes have comes first.
  std::vector<uint32_t> route_types;
  std::vector<std::string> networks;
  size_t routes = 0;
};

// What it takes to write a first tariff for a feed. Ids are as the feed spells them.
struct FeedSummary {
  std::vector<AgencySummary> agencies;
  bool has_v1 = false;
  bool has_v2 = false;
  // The one that most prices are in, of v2 if the feed has both. It is empty without fares.
  std::string currency;
  std::vector<FeedCategory> categories;
  std::vector<FeedMedium> media;
};

// Leaves out whatever cannot be read. ReadFeedFares says why.
FeedSummary SummarizeFeed(const GtfsFolder& folder);

}  // namespace tapledger
