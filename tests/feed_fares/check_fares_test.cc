#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "server/feed_fares/check/fare_findings.h"
#include "server/tariff_files/feed/check_feed.h"
#include "tests/feed_fares/memory_feed.h"
#include "tests/support/expect.h"

namespace tapledger {
namespace {

// A feed without flaws, in which the bus calls at a, b and c.
FeedFiles SoundFeed() {
  return {
      {"trips", "route_id,trip_id;bus,t"},
      {"stop_times", "trip_id,stop_id,stop_sequence;t,a,1;t,b,2;t,c,3"},
      {"fare_products", "fare_product_id,amount,rider_category_id;single,2,adult;single,1,child"},
      {"fare_leg_rules", "leg_group_id,fare_product_id;g,single"}};
}

std::vector<FareFinding> FindingsOf(const FeedFiles& files,
                                    const FeedFareSettings& settings = {.currency = "EUR"}) {
  const MemoryFeed feed(files, settings);
  return CheckFeed(feed.folder(), feed.Index(), ParseDate("2026-12-15").value());
}

struct FlawCase {
  FareFlaw kind;
  size_t count;
  std::string example;
  FeedFiles files;
};

void ExpectFlaws(const FeedFiles& base, const std::vector<FlawCase>& cases) {
  for (const FlawCase& test : cases) {
    SCOPED_TRACE(test.example);
    const std::vector<FareFinding> findings = FindingsOf(Over(base, test.files));
    const auto found = std::ranges::find(findings, test.kind, &FareFinding::kind);
    ASSERT_NE(found, findings.end()) << HeadingOf(test.kind);
    EXPECT_EQ(found->count, test.count);
    EXPECT_EQ(found->examples.size(), std::min(test.count, FareFinding::kMaxExamples));
    EXPECT_THAT(found->examples[0], HasSubstr(test.example));
  }
}

TEST(CheckFares, ASoundFeedHasNoFindings) { EXPECT_TRUE(FindingsOf(SoundFeed()).empty()); }

TEST(CheckFares, FindsEachFlawOfFaresV2) {
  using enum FareFlaw;
  const std::string timed = "fare_product_id,from_timeframe_group_id;single,t";
  const std::string timeframes = "timeframe_group_id,service_id,start_time,end_time;";
  const std::string transfers =
      "from_leg_group_id,to_leg_group_id,fare_transfer_type,fare_product_id;";
  const FeedFiles two = {{"fare_products", "fare_product_id,amount;single,2;extra,0.5"},
                         {"fare_leg_rules", "leg_group_id,fare_product_id;g,single;h,extra"}};
  ExpectFlaws(
      SoundFeed(),
      {
          {kRideWithoutFare,
           1,
           R"(route "bus" from "b" to "c")",
           {{"fare_leg_rules", "fare_product_id,from_area_id;single,A"}}},
          {kRideWithoutFare,
           2,
           R"(route "rail", on any ride)",
           {{"fare_leg_rules", "fare_product_id,network_id;single,road"}}},
          {kRiderWithoutFare,
           3,
           R"(medium "bank" on network "road")",
           {{"fare_products", "fare_product_id,amount,fare_media_id;single,2,card"}}},
          {kTimeframeGap,
           3,
           "from 08:59:00 to 09:00:00",
           {{"fare_leg_rules", timed},
            {"timeframes", timeframes + "t,all,0:00,8:59;t,all,9:00,24:00"}}},
          {kTimeframeGap,
           3,
           "all day on days such as 2026-01-03",
           {{"fare_leg_rules", timed}, {"timeframes", timeframes + "t,week"}}},
          {kTimeframeGap,
           3,
           "under way at 09:00:00",
           {{"fare_leg_rules",
             "fare_product_id,from_timeframe_group_id,to_timeframe_group_id;single,t,t;single,u,u"},
            {"timeframes", timeframes + "t,all,0:00,9:00;u,all,9:00,24:00"}}},
          {kRideWithoutFare,
           2,
           "on any ride",
           {{"fare_leg_rules", "fare_product_id,network_id;single,road;single,rail"},
            {"fare_leg_join_rules", "from_network_id,to_network_id;road,rail"}}},
          {kUnusualFare,
           1,
           "-2.50 EUR pays the rider",
           {{"fare_products", "fare_product_id,amount;single,-2.5"}}},
          {kUnusualFare,
           1,
           "all travel is free",
           {{"fare_products", "fare_product_id,amount;single,0"}}},
          {kUnusualFare,
           1,
           "decimal point",
           {{"fare_products", "fare_product_id,amount;single,250"}}},
          {kUnusualFare, 1, R"("extra" at 200.00)",
           Over(two, {{"fare_products", "fare_product_id,amount;single,2;extra,200"}})},
          {kCalendarEnds,
           1,
           "2026-12-31",
           {{"fare_leg_rules", timed}, {"timeframes", timeframes + "t,week"}}},
          {kUnreachedProduct, 1, "no rule names it", {{"fare_products", two.at("fare_products")}}},
          {kUnreachedProduct, 1, "its leg rules decide no ride",
           Over(two, {{"fare_leg_rules", "fare_product_id,rule_priority;single,1;extra,2"}})},
          {kTwoPrices, 1, R"("extra" at 0.50 EUR and "single" at 2.00 EUR)", two},
          {kTwoTransferPrices, 1, R"(from "g" to "h")",
           Over(two, {{"fare_transfer_rules", transfers + "g,h,0,single;g,h,0,extra"}})},
          {kPassWins, 1, R"("extra")",
           Over(two, {{"fare_transfer_rules", transfers + "g,h,0,extra"}})},
          {kPassWins,
           1,
           R"("single")",
           {{"fare_products", "fare_product_id,fare_product_name,amount;single,Day Pass,8"}}},
          {kAreaWithoutStops,
           1,
           R"(area "A": stops have it as their zone_id)",
           {{"stop_areas", ""}, {"fare_leg_rules", "fare_product_id,from_area_id;single,A"}}},
          {kTransferWithoutLimit,
           1,
           R"(from "g" to "g")",
           {{"fare_transfer_rules", transfers + "g,g,0"}}},
          {kChargedAgain,
           1,
           "added in full",
           {{"fare_transfer_rules", transfers + "g,g,2,single"}}},
          {kChargedAgain, 1, "the upgrade is due",
           Over(two, {{"fare_transfer_rules", transfers + "g,h,0,extra;h,g,0"}})},
          {kOnlyInV1,
           1,
           R"("train" at 5.00 EUR, where v2 has at most 2.00 EUR)",
           {{"fare_attributes", "fare_id,price;train,5;same,2"},
            {"fare_rules", "fare_id,route_id;train,rail;same,bus"}}},
      });
}

TEST(CheckFares, FindsEachFlawOfFaresV1) {
  using enum FareFlaw;
  FeedFiles base = Over(SoundFeed(), {{"fare_attributes", "fare_id,price,transfers;f,2,0;g,3,"}});
  base.erase("fare_leg_rules");
  const std::string rules = "fare_id,route_id,origin_id;";
  ExpectFlaws(base,
              {
                  {kRideWithoutFare, 4, R"(from "b" to "c")", {{"fare_rules", rules + "f,bus,A"}}},
                  {kTwoPrices,
                   1,
                   R"("f" at 2.00 EUR and "g" at 3.00 EUR)",
                   {{"fare_rules", rules + "f,bus;g,bus,B"}}},
                  {kUnreachedProduct, 1, R"("g")", {{"fare_rules", rules + "f,bus"}}},
                  {kAreaWithoutStops, 1, R"(zone "Z")", {{"fare_rules", rules + "f,,Z"}}},
                  {kTransferWithoutLimit, 1, R"(fare "g")", {}},
                  {kPassWins, 1, "day_pass", {{"fare_attributes", "fare_id,price;day_pass,5"}}},
              });
}

TEST(CheckFares, TheMediumThatTheTariffGivesToATapNeedsAFare) {
  const MemoryFeed feed(
      Over(SoundFeed(), {{"fare_media", "fare_media_id,fare_media_type;card,2;cash,0"},
                         {"fare_products", "fare_product_id,amount,fare_media_id;single,2,card"}}));
  for (const auto& [medium, findings] :
       {std::pair("card", 0U), std::pair("cash", 1U), std::pair("", 1U)}) {
    const Name id(medium);
    EXPECT_EQ(CheckFeed(feed.folder(), feed.Index(), Date(), {&id, 1}).size(), findings) << medium;
  }
}

TEST(CheckFares, RulingOutAProductClearsItsFindings) {
  const FeedFiles files =
      Over(SoundFeed(), {{"fare_products", "fare_product_id,amount;single,2;upgrade,1"},
                         {"fare_leg_rules", "fare_product_id;single;upgrade"}});
  EXPECT_EQ(FindingsOf(files).size(), 2U);
  EXPECT_TRUE(FindingsOf(files, {.currency = "EUR", .ruled_out = {"upgrade"}}).empty());
}

}  // namespace
}  // namespace tapledger
