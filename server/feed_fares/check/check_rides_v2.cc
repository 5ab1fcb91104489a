#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "common/calendar.h"
#include "common/name.h"
#include "common/text.h"
#include "common/units.h"
#include "server/feed_fares/amount.h"
#include "server/feed_fares/check/check_prices_v2.h"
#include "server/feed_fares/check/checks.h"
#include "server/feed_fares/check/sample_times.h"
#include "server/feed_fares/explain.h"
#include "server/feed_fares/feed_leg.h"
#include "server/feed_fares/price_journey.h"
#include "server/feed_fares/v2_rules.h"

namespace tapledger {
namespace {

// Tries rides at each sample time.
class RideChecker {
 public:
  RideChecker(const FareIndex& index, const FareCheckInput& input, FareFindings& found)
      : index_(index),
        feed_(index.feed()),
        v1_(input.v1),
        times_(SampleTimes(index, input.today)),
        found_(found),
        reached_(feed_.products.size()) {
    for (const Name& id : input.default_media) default_media_.push_back(index.FindMedium(id));
  }

  void CheckRoute(const RouteRides& route) {
    bool any_fare = false;
    for (const SampleRide& ride : route.rides) {
      const std::optional<Cents> dearest = CheckRide(ride);
      any_fare = any_fare || dearest;
      if (!dearest && route.from_patterns)
        found_.Add(FareFlaw::kRideWithoutFare, DescribeRide(feed_, ride));
      if (v1_ != nullptr) CompareWithV1(ride, dearest);
    }
    if (any_fare || route.from_patterns) return;
    for (const FeedRef alike : route.routes)
      found_.Add(FareFlaw::kRideWithoutFare, DescribeWholeRoute(feed_, alike));
  }

  // Call this after the last route.
  void CheckReach() {
    std::vector<bool> named(feed_.products.size());
    for (const FeedLegRule& rule : feed_.leg_rules) {
      named[rule.product] = true;
      // The samples have no joined legs, and none that lasts through a whole timeframe.
      const bool spans_timeframes = rule.from_timeframe != 0 && rule.to_timeframe != 0 &&
                                    rule.from_timeframe != rule.to_timeframe;
      if (spans_timeframes || !feed_.join_rules.empty()) reached_[rule.product] = true;
    }
    for (const FeedTransferRule& rule : feed_.transfer_rules) reached_[rule.product] = true;
    for (FeedRef product = 1; product < feed_.products.size(); ++product) {
      if (reached_[product] || feed_.products[product].ruled_out) continue;
      found_.Add(FareFlaw::kUnreachedProduct,
                 StrCat(Quoted(feed_.products[product].id),
                        named[product] ? ": its leg rules decide no ride" : ": no rule names it"));
    }
  }

 private:
  // The ride's highest price for any rider at any time, or nothing if it never has one.
  std::optional<Cents> CheckRide(const SampleRide& ride) {
    std::optional<Cents> dearest;
    std::vector<const SampleTime*> gaps;
    for (const SampleTime& time : times_) {
      bool time_matters = false;
      const LegRuleRows rules = RulesToBeginWith(ride, time, time_matters);
      if (rules.empty()) gaps.push_back(&time);
      for (const uint32_t row : rules) {
        for (const FeedPrice& price : feed_.products[feed_.leg_rules[row].product].prices)
          dearest = std::max(dearest.value_or(price.amount), price.amount);
      }
      if (!rules.empty() && checked_.emplace(feed_.routes[ride.route].network, rules).second)
        CheckPricesV2(feed_, ride, rules, default_media_, found_);
      if (!time_matters) break;
    }
    if (!dearest) return std::nullopt;
    for (const SampleTime* gap : gaps) {
      found_.Add(FareFlaw::kTimeframeGap,
                 StrCat(DescribeNetworkOf(feed_, ride.route), " ", DescribeTime(*gap)),
                 DescribeRide(feed_, ride));
    }
    return dearest;
  }

  // The rules by which the ride can begin a journey.
  LegRuleRows RulesToBeginWith(const SampleRide& ride, const SampleTime& time, bool& time_matters) {
    const auto in_time = [&](const FeedLegRule& rule) {
      time_matters = true;
      return time.holds[rule.from_timeframe] && time.holds_at_end[rule.to_timeframe];
    };
    LegRuleRows rules;
    for (const uint32_t row :
         index_.v2().MatchLeg(feed_, feed_.routes[ride.route].network, index_.places()[ride.from],
                              index_.places()[ride.to], in_time)) {
      reached_[feed_.leg_rules[row].product] = true;
      if (!feed_.leg_rules[row].transfer_only) rules.push_back(row);
    }
    return rules;
  }

  void CompareWithV1(const SampleRide& ride, std::optional<Cents> dearest) {
    const FeedLeg leg{.line = Name::Lower(feed_.routes[ride.route].id),
                      .from = Name::Lower(feed_.stops[ride.from].id),
                      .to = Name::Lower(feed_.stops[ride.to].id)};
    const std::optional<JourneyPrice> price = PriceJourney(*v1_, Calendar(), {&leg, 1});
    if (!price || (dearest && *dearest >= price->total)) return;
    found_.Add(FareFlaw::kOnlyInV1,
               StrCat(Quoted(ProductIdOf(*v1_, price->last_leg)), " at ",
                      FormatFeedAmount(feed_, price->total), ", where v2 has ",
                      dearest ? StrCat("at most ", FormatFeedAmount(feed_, *dearest)) : "no fare"),
               DescribeRide(feed_, ride));
  }

  const FareIndex& index_;
  const FeedFares& feed_;
  const FareIndex* v1_;
  const std::vector<SampleTime> times_;
  std::vector<FeedRef> default_media_;
  FareFindings& found_;
  // The products whose rules matched some ride.
  std::vector<bool> reached_;
  // The sets of rules whose prices have been checked, with the network that they were met on.
  absl::flat_hash_set<std::pair<FeedRef, LegRuleRows>> checked_;
};

}  // namespace

void CheckRidesV2(const FareIndex& index, std::span<const RouteRides> routes,
                  const FareCheckInput& input, FareFindings& found) {
  RideChecker checker(index, input, found);
  for (const RouteRides& route : routes) checker.CheckRoute(route);
  checker.CheckReach();
}

}  // namespace tapledger
