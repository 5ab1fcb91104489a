#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "server/feed_fares/fare_places.h"
#include "server/feed_fares/feed_fares.h"
#include "server/feed_fares/feed_leg.h"
#include "server/feed_fares/rule_table.h"

namespace tapledger {

// Finds the fares of Fares v1 that cover some legs. It keeps no pointer to the feed or its places,
// so a method that needs them takes them again.
class V1Rules {
 public:
  V1Rules(const FeedFares& feed, std::span<const FarePlace> places);

  // The fares whose rules, agency and limits allow all of `legs`, which are not empty (G6). Each
  // leg's route needs a rule that also matches the first origin and the last destination. If those
  // rules have contains_ids, these must be exactly the zones passed. Whether the legs travel onward
  // is left to the caller.
  FeedRefSet MatchFares(const FeedFares& feed, std::span<const FarePlace> places,
                        std::span<const ResolvedLeg> legs) const;

  // Whether none of the fare's rules names a zone.
  bool IsFlat(FeedRef fare) const { return !names_zone_[fare]; }

 private:
  // A place in one of the feed's patterns.
  struct Call {
    uint32_t pattern = 0;
    // A loop has its calls twice, and this is of the second round.
    bool again = false;
  };
  using RuleRows = absl::InlinedVector<uint32_t, 32>;

  void AddRules(FeedRef route, FeedRef origin, FeedRef destination, RuleRows& rows) const;
  FeedRefSet ZonesPassed(std::span<const FarePlace> places,
                         std::span<const ResolvedLeg> legs) const;
  std::span<const FeedRef> StopsPassed(FeedRef route, FeedRef from_station,
                                       FeedRef to_station) const;

  // By route, origin and destination.
  RuleTable rules_;
  std::vector<bool> names_zone_;
  // Every call of every pattern, their stops, and their rows by route and station.
  std::vector<Call> calls_;
  std::vector<FeedRef> call_stops_;
  RuleTable calls_at_;
};

}  // namespace tapledger
