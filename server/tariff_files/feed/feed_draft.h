// The steps of reading a feed's fares, and what they share. Only this folder uses it.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/text.h"
#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/feed/feed_ids.h"
#include "server/tariff_files/feed/feed_table.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// The limit on a count, a priority, or a duration in seconds.
inline constexpr int64_t kMaxFeedNumber = INT32_MAX;

// A FeedFares while it is being read. Its id tables point into it, so it cannot be copied.
struct FeedDraft {
  FeedDraft(const GtfsFolder& folder, FaresVersion version, Findings& findings)
      : folder(folder), findings(findings), feed(BlankFeedFares(version)) {}
  FeedDraft(const FeedDraft&) = delete;
  FeedDraft& operator=(const FeedDraft&) = delete;

  FeedTable Required(const std::string& name, const std::vector<string_view>& columns) {
    return {folder, name, FeedTable::kRequired, columns, findings};
  }
  FeedTable Optional(const std::string& name, const std::vector<string_view>& columns) {
    return {folder, name, FeedTable::kOptional, columns, findings};
  }

  const GtfsFolder& folder;
  Findings& findings;
  FeedFares feed;
  // By the agency's row.
  std::vector<std::string> agency_time_zones{""};

  FeedIds<FeedLabel> agencies{"agency", feed.agencies, IdCase::kLowerInTaps};
  FeedIds<FeedLabel> networks{"network", feed.networks, IdCase::kLowerInTaps};
  FeedIds<FeedRoute> routes{"route", feed.routes, IdCase::kLowerInTaps};
  FeedIds<FeedStop> stops{"stop", feed.stops, IdCase::kLowerInTaps};
  FeedIds<FeedCategory> categories{"rider category", feed.categories, IdCase::kLowerInTaps};
  FeedIds<FeedMedium> media{"fare medium", feed.media, IdCase::kLowerInTaps};
  FeedIds<FeedLabel> areas{"area", feed.areas};
  FeedIds<FeedLabel> zones{"zone", feed.zones};
  FeedIds<FeedLabel> time_zones{"time zone", feed.time_zones};
  FeedIds<FeedService> services{"service", feed.services};
  FeedIds<FeedLabel> timeframe_groups{"timeframe group", feed.timeframe_groups};
  FeedIds<FeedLabel> leg_groups{"leg group", feed.leg_groups};
  FeedIds<FeedProduct> products{"fare product", feed.products};
  FeedIds<FeedFare> fares{"fare", feed.fares};
};

// A step may refer to what the steps above it have read.
void ReadAgenciesAndRoutes(FeedDraft& draft);
void ReadCategoriesAndMedia(FeedDraft& draft);
void ReadTimeframes(FeedDraft& draft);
void ReadFeedStops(FeedDraft& draft);
void ReadFaresV2(FeedDraft& draft);
void ReadFaresV1(FeedDraft& draft);

// The agency in `column`, or 0 if it is empty. In a feed with one agency, any id means that one.
FeedRef ReadAgencyRef(FeedDraft& draft, FeedTable& table, FeedTable::Column column);

// Refuses a feed that relies on columns from the drafts of Fares v2, and returns whether it does.
bool RefuseDraftColumns(FeedDraft& draft);

}  // namespace tapledger
