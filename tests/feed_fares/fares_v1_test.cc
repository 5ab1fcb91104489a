// Rule G6: Fares v1.

#include <gtest/gtest.h>

#include "common/text.h"
#include "common/units.h"
#include "tests/feed_fares/memory_feed.h"

namespace tapledger {
namespace {

FeedFiles FaresV1(string_view fares, string_view rules) {
  return {
      {"fare_attributes", StrCat("fare_id,price,transfers,transfer_duration,agency_id;", fares)},
      {"fare_rules", StrCat("fare_id,route_id,origin_id,destination_id,contains_id;", rules)}};
}

TEST(FaresV1, AFareByZonesCoversSeveralTripsOnlyForTravelOnward) {
  ExpectTotals(FaresV1("one,1;two,2;three,2.50",
                       "one,,A,A;two,,A,B;two,,B,A;two,,B,C;two,,C,B;two,,B,B;three,,A,C"),
               {{"bus a s1; rail s2 c", "250"},
                {"bus a b; rail s2 c", "400"},
                {"bus a b; bus b a", "400"},
                {"bus a c; bus c b", "450"},
                {"bus a a", "100"},
                {"bus a d", "unpriced"}});
}

TEST(FaresV1, AThroughFareIsNoLessThanAnyOfItsTripsAlone) {
  ExpectTotals(FaresV1("near,1;far,5;through,2", "near,,A,B;far,,B,C;through,,A,C"),
               {{"bus a b; bus b c", "600"}});
}

TEST(FaresV1, TheFareFromTheFirstOriginMustExistAtEachTrip) {
  ExpectTotals(FaresV1("f,2", "f,,A,C;f,,B,C"), {{"bus a b; bus b c", "unpriced"}});
}

TEST(FaresV1, AFlatFareCoversAnyTripsThatItsRoutesAndLimitsAllow) {
  ExpectTotals(FaresV1("road,2,1,1200;rail,3,0", "road,bus;road,express;rail,rail"),
               {{"bus a b; express b a", "200"},
                {"bus a - 08:00; bus d - 08:20", "200"},
                {"bus a - 08:00; bus d - 08:20:01", "400"},
                {"bus a - 08:00; bus b - 08:05; bus c - 08:10", "400"},
                {"bus a b; rail b c", "500"},
                {"rail a b; rail b c", "600"}});
}

TEST(FaresV1, AFareWithoutRulesAppliesOnlyInAFeedWithoutRules) {
  ExpectTotals(FaresV1("any,1;rail,3", "rail,rail"),
               {{"rail a b", "300"}, {"bus a b", "unpriced"}});
  ExpectTotals(FaresV1("town,2,,,Town;boats,4,,,boats", ""),
               {{"bus a b; rail b c", "200"}, {"ferry a b", "400"}, {"bus a b; ferry b c", "600"}});
}

TEST(FaresV1, ContainsGoesByThePatternOrElseByTheTwoStops) {
  ExpectTotals(
      Over(FaresV1("ac,1;abc,3", "ac,,,,A;ac,,,,C;abc,,,,A;abc,,,,B;abc,,,,C"),
           {{"trips", "route_id,trip_id;bus,t"},
            {"stop_times", "trip_id,stop_id,stop_sequence;t,c,30;t,a,4;t,b,20"}}),
      {{"bus a c", "300"}, {"bus c a", "100"}, {"rail a c", "100"}, {"bus a b", "unpriced"}});
}

TEST(FaresV1, ARideThroughTheEndOfALoopPassesItsZones) {
  ExpectTotals(Over(FaresV1("one,1;two,2;three,3",
                            "one,,,,C;two,,,,B;two,,,,C;three,,,,A;three,,,,B;three,,,,C"),
                    {{"trips", "route_id,trip_id;bus,t"},
                     {"stop_times", "trip_id,stop_id,stop_sequence;t,a,1;t,b,2;t,c,3;t,a,4"}}),
               {{"bus b c", "200"}, {"bus c b", "300"}, {"bus c c", "100"}});
}

TEST(FaresV1, AStationHasItsPlatformsZoneWhereTheyAgree) {
  const FeedFiles fares = FaresV1("b,2;d,4", "b,,B;d,,D");
  ExpectTotals(fares, {{"bus s a", "200"}});
  ExpectTotals(
      Over(fares,
           {{"stops", "stop_id,zone_id,location_type,parent_station;a;s,B,1;s1,B,,s;s2,D,,s"}}),
      {{"bus s a", "unpriced"}, {"bus s2 a", "400"}});
}

TEST(FaresV1, ACategoryGetsItsReductionWhileThatHolds) {
  ExpectTotals(Over(FaresV1("f,2", ""),
                    {{"fare_rider_categories",
                      "fare_id,rider_category_id,price,expiration_date;f,child,0.80,20260303"}}),
               {{"bus a b", "200"},
                {"bus a b", "80", "child"},
                {"bus a b 2026-03-04T08:00", "200", "child"}});
}

TEST(FaresV1, TheTariffCanRuleOutAndOverrideAFare) {
  ExpectTotals(FaresV1("wrong,1;right,2", ""), {{"bus a b", "250"}, {"bus a b", "50", "child"}},
               {.currency = "EUR",
                .ruled_out = {"wrong"},
                .overrides = {{"right", Cents(250)}, {"right", Cents(50), "child"}}});
}

}  // namespace
}  // namespace tapledger
