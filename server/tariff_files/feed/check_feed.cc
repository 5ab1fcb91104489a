#include "server/tariff_files/feed/check_feed.h"

#include "absl/status/statusor.h"
#include "server/feed_fares/check/check_fares.h"
#include "server/feed_fares/feed_fares.h"
#include "server/tariff_files/feed/read_feed_fares.h"
#include "server/tariff_files/feed/read_patterns.h"
#include "server/tariff_files/findings.h"

namespace tapledger {

std::vector<FareFinding> CheckFeed(const GtfsFolder& folder, const FareIndex& index, Date today,
                                   std::span<const Name> default_media) {
  const FeedFares& feed = index.feed();
  // The tariff does not depend on the files read here, so their mistakes are not its own.
  Findings unreported;
  const std::vector<FeedPattern> patterns = ReadStopPatterns(folder, feed, unreported);
  absl::StatusOr<FareIndex> v1;
  if (feed.version == FaresVersion::kV2 && HasFares(folder, FaresVersion::kV1)) {
    v1 = FareIndex::Make(
        ReadFeedFares(folder, {FaresVersion::kV1, feed.currency, feed.decimals}, unreported));
  }
  return CheckFares(index, {patterns, v1.ok() ? &*v1 : nullptr, today, default_media});
}

}  // namespace tapledger
