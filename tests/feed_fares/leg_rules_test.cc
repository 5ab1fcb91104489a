// Rules G1, G3 and G4: which leg rule and which price a single leg gets.

#include <gtest/gtest.h>

#include <vector>

#include "tests/feed_fares/memory_feed.h"

namespace tapledger {
namespace {

TEST(LegRules, AnEmptyFieldStandsForWhatItsColumnDoesNotList) {
  ExpectTotals({{"fare_leg_rules",
                 "network_id,from_area_id,to_area_id,fare_product_id;"
                 "road,A,B,p3;road,,B,p2;road,,,p1;,,,p5"}},
               {{"bus a b", "300"},
                {"bus c b", "200"},
                {"bus c d", "100"},
                {"bus x x", "100"},
                {"bus a c", "unpriced"},
                {"rail c d", "500"},
                {"ferry c d", "500"},
                {"rail c b", "unpriced"}});
}

TEST(LegRules, AnExactMatchGoesBeforeAnEmptyField) {
  ExpectTotals({{"stop_areas", "area_id,stop_id;A,a;D,a;B,b;C,c"},
                {"fare_leg_rules", "from_area_id,to_area_id,fare_product_id;A,B,p3;,B,p1;,C,p2"}},
               {{"ferry a b", "300"}, {"ferry a c", "200"}});
}

TEST(LegRules, WithPriorityAnEmptyFieldMatchesAllAndTheHighestWins) {
  ExpectTotals({{"fare_leg_rules",
                 "network_id,from_area_id,fare_product_id,rule_priority;"
                 ",,p2;road,A,p3;road,B,p1;rail,,p5,1;rail,A,p4,1"}},
               {{"bus a c", "200"}, {"bus b c", "100"}, {"rail b c", "500"}, {"rail a c", "400"}});
}

TEST(LegRules, AProductIsOpenByCategoryAndMedium) {
  ExpectTotals({{"fare_products",
                 "fare_product_id,rider_category_id,fare_media_id,amount;"
                 "ride,adult,card,2;ride,child,card,1;ride,,bank,3;train,adult,,4"},
                {"fare_leg_rules", "network_id,fare_product_id;road,ride;rail,train"}},
               {{"bus a b", "200"},
                {"bus a b", "100", "child"},
                {"bus a b", "200", "unknown"},
                {"bus a b", "300", "child", "bank"},
                {"bus a b", "unpriced", "", ""},
                {"rail a b", "400", "child", ""}});
}

TEST(LegRules, PriorityComesBeforeTheRiderAndAfterRulingOut) {
  const FeedFiles files = {
      {"fare_products", "fare_product_id,rider_category_id,amount;single,,2;Pass,child,9"},
      {"fare_leg_rules", "fare_product_id,rule_priority;single,1;Pass,2"}};
  ExpectTotals(files, {{"bus a b", "unpriced"}, {"bus a b", "900", "child"}});
  ExpectTotals(files, {{"bus a b", "200"}, {"bus a b", "200", "child"}},
               {.currency = "EUR", .ruled_out = {"pass"}});
}

TEST(LegRules, StationsAndPlatformsInheritAreas) {
  const FeedFiles rules = {{"fare_leg_rules", "from_area_id,fare_product_id;A,p4;B,p3;,p2"}};
  ExpectTotals(Over(rules, {{"stop_areas", "area_id,stop_id;A,s;B,s2"}}),
               {{"bus s x", "400"}, {"bus s1 x", "400"}, {"bus s2 x", "300"}});
  ExpectTotals(Over(rules, {{"stop_areas", "area_id,stop_id;A,s1;B,s2"}}), {{"bus s x", "300"}});
  ExpectTotals(Over(rules, {{"stop_areas", "area_id,stop_id;A,s1"}}),
               {{"bus s x", "200"}, {"bus s1 x", "400"}});
}

TEST(LegRules, NetworksMayComeFromTheirOwnFiles) {
  ExpectTotals({{"routes", "route_id;Bus;rail"},
                {"networks", "network_id;city"},
                {"route_networks", "network_id,route_id;city,Bus"},
                {"fare_leg_rules", "network_id,fare_product_id;city,p1"}},
               {{"bus a b", "100"}, {"rail a b", "unpriced"}});
}

TEST(LegRules, TimeframesGoByTheCalendarDateAndTheWallClock) {
  ExpectTotals(
      {{"timeframes",
        "timeframe_group_id,start_time,end_time,service_id;"
        "peak,7:00:00,09:00:00,week;weekday,,,week"},
       {"calendar_dates", "service_id,date,exception_type;week,20260304,2;week,20260308,1"},
       {"fare_leg_rules",
        "from_timeframe_group_id,to_timeframe_group_id,fare_product_id,rule_priority;"
        "peak,,p4,3;,peak,p3,2;weekday,,p2,1;,,p1"}},
      {{"bus a b 07:00 09:30", "400"},
       {"bus a b 06:59:59 07:10", "300"},
       {"bus a b 09:00 09:10", "200"},
       {"bus a b 2026-03-07T00:30", "100"},
       {"bus a b 2026-03-04T08:00", "100"},
       {"bus a b 2026-03-08T08:00", "400"},
       {"bus a b 2026-07-07T08:59", "400"},
       {"bus a b 2026-12-31T08:00", "400"},
       {"bus a b 2027-01-01T08:00", "100"}});
}

TEST(LegRules, AStopMayHaveItsOwnClockAndAPlatformHasItsStations) {
  ExpectTotals(
      {{"stops",
        "stop_id,stop_timezone,location_type,parent_station;a;b,Europe/London;c,,1;d,Europe/"
        "London,,c"},
       {"timeframes", "timeframe_group_id,start_time,end_time,service_id;early,00:00,08:00,all"},
       {"fare_leg_rules", "from_timeframe_group_id,fare_product_id;early,p1;,p2"}},
      {{"bus a b 08:30", "200"}, {"bus b a 08:30", "100"}, {"bus d a 08:30", "200"}});
}

TEST(LegRules, AnUnknownDestinationMatchesOnlyAnEmptyFieldAndAnUnknownIdNothing) {
  ExpectTotals({{"fare_leg_rules", "network_id,to_area_id,fare_product_id;road,,p2;rail,B,p1"}},
               {{"bus a - 08:00", "200"},
                {"rail a - 08:00", "unpriced"},
                {"bus a nowhere", "unpriced"},
                {"tram a c", "unpriced"}});
}

TEST(LegRules, AGateUsesTheNetworkThatItsLegCarries) {
  const FareIndex index =
      MemoryFeed(FeedFiles{{"fare_leg_rules", "network_id,fare_product_id;rail,p3;,p1"}}).Index();
  std::vector<FeedLeg> legs = ParseLegs("- a b");
  legs[0].network = "rail";
  EXPECT_EQ(TotalOf(index, legs), "300");
  legs[0].network = "metro";
  EXPECT_EQ(TotalOf(index, legs), "unpriced");
}

}  // namespace
}  // namespace tapledger
