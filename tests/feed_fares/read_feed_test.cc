#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "common/text.h"
#include "common/units.h"
#include "server/feed_fares/amount.h"
#include "server/tariff_files/feed/summary.h"
#include "tests/feed_fares/memory_feed.h"
#include "tests/support/expect.h"

namespace tapledger {
namespace {

FeedFiles OneFlatFare() { return {{"fare_leg_rules", "fare_product_id;p2"}}; }

TEST(ReadFeed, AmountsAreExact) {
  const std::vector<std::tuple<string_view, uint32_t, std::string>> cases = {
      {"2.5", 2, "250"},      {"-0.75", 2, "-75"},   {".05", 2, "5"},
      {"210.00", 0, "210"},   {"1.005", 3, "1005"},  {"1.005", 2, "refused"},
      {"", 2, "refused"},     {"1,5", 2, "150"},     {"1,500", 0, "refused"},
      {"\u22121", 2, "-100"}, {"1e3", 2, "refused"}, {"99999999999999999999", 2, "refused"}};
  for (const auto& [text, decimals, expected] : cases) {
    const absl::StatusOr<Cents> amount = ParseFeedAmount(text, decimals);
    EXPECT_EQ(amount.ok() ? StrCat(amount->value) : "refused", expected) << text;
  }
  EXPECT_EQ(FormatFeedAmount({.currency = "EUR", .decimals = 2}, Cents(-5)), "-0.05 EUR");
  EXPECT_EQ(FormatFeedAmount({.currency = "JPY"}, Cents(210)), "210 JPY");
}

TEST(ReadFeed, ABadRowIsNamedOnceAndTheRestIsUsed) {
  const std::vector<std::pair<FeedFiles, std::string>> cases = {
      {{{"fare_products", "fare_product_id,amount;p2,2;p1,one"},
        {"fare_leg_rules", "fare_product_id;p2;p1"}},
       "fare_products.txt:3: warning: column amount: "},
      {{{"fare_products", "fare_product_id,amount,currency;p2,2,EUR;p2,1,USD"}},
       "fare_products.txt:3: warning: column currency: "},
      {{{"fare_leg_rules", "fare_product_id;p2;p9;p9"}},
       "fare_leg_rules.txt:3: warning: fare product"},
      {{{"stop_areas", "area_id,stop_id;A,gone;B,gone"}}, "stop_areas.txt:2: warning: "},
      {{{"stops", "stop_id;a;b;c;d;a"}}, "stops.txt:6: warning: stop \"a\" is defined twice"},
      {{{"stops", "stop_id;a;b;c;d;A"}}, "stops.txt:6: warning: stop \"A\" differs only in case"},
      {{{"stops", "stop_id,parent_station;a,b;b;c;d"}}, "stops.txt:2: warning: parent_station"},
      {{{"fare_transfer_rules", "fare_transfer_type;7"}}, "fare_transfer_rules.txt:2: warning: "},
      {{{"timeframes", "timeframe_group_id,service_id;t,never"}}, "timeframes.txt:2: warning: "},
  };
  for (const auto& [files, warning] : cases) {
    const MemoryFeed feed(Over(OneFlatFare(), files));
    EXPECT_THAT(feed.findings().warnings(), ElementsAre(HasSubstr(warning)));
    EXPECT_EQ(TotalOf(feed.Index(), ParseLegs("bus a b")), "200") << warning;
  }
}

TEST(ReadFeed, ABadFareTakesItsRulesAlongAndOpensNoOtherFare) {
  const MemoryFeed feed({{"fare_attributes", "fare_id,price;bad,-1;unused,1"},
                         {"fare_rules", "fare_id,route_id;bad,bus;bad,rail"}});
  EXPECT_THAT(feed.findings().warnings(), ElementsAre(HasSubstr("fare_attributes.txt:2")));
  EXPECT_EQ(TotalOf(feed.Index(), ParseLegs("bus a b")), "unpriced");
}

TEST(ReadFeed, WhatCannotBeBilledIsAnError) {
  const std::vector<std::tuple<FeedFiles, FeedFareSettings, std::string>> cases = {
      {{}, {.currency = "EUR"}, "the feed has no Fares v2"},
      {OneFlatFare(), {.currency = "USD"}, "no usable price in USD"},
      {OneFlatFare(), {.currency = "EUR", .ruled_out = {"p9"}}, "no fare product \"p9\""},
      {OneFlatFare(), {.currency = "EUR", .overrides = {{"p9"}}}, "no fare product \"p9\""},
      {{{"fare_leg_rules", "fare_product_id,is_symmetrical,max_distance;p1,0;p2,,5"}},
       {.currency = "EUR"},
       "fare_leg_rules.txt:3: column max_distance is from a draft"},
  };
  for (const auto& [files, settings, error] : cases)
    EXPECT_THAT(ErrorOf(MemoryFeed(files, settings).findings().status()), HasSubstr(error));
}

TEST(ReadFeed, AnOverrideChangesThePricesThatItPicks) {
  ExpectTotals(
      Over(OneFlatFare(),
           {{"fare_products", "fare_product_id,amount,rider_category_id;p2,2,adult;p2,1,child"}}),
      {{"bus a b", "220"}, {"bus a b", "100", "child"}},
      {.currency = "EUR", .overrides = {{"p2", Cents(220), "adult"}}});
  const FeedFiles feed =
      Over(OneFlatFare(),
           {{"fare_products", "fare_product_id,amount,rider_category_id;p2,2,adult;p2,1,child"}});
  ExpectTotals(feed, {{"bus a b", "220"}, {"bus a b", "100", "child"}},
               {.currency = "EUR", .overrides = {{"p2", Cents(220)}}});
  ExpectTotals(
      feed,
      {{"bus a b", "250", "", "bank"}, {"bus a b", "200"}, {"bus a b", "100", "child", "bank"}},
      {.currency = "EUR", .overrides = {{"p2", Cents(250), "", "bank"}}});
  ExpectTotals(feed, {{"bus a b", "300", "child"}, {"bus a b", "200"}},
               {.currency = "EUR", .overrides = {{"p2", Cents(300), "child"}}});
}

TEST(ReadFeed, TheSummaryHasWhatAFirstTariffNeeds) {
  const FeedSummary summary = SummarizeFeed(MemoryFeed(OneFlatFare()).folder());
  ASSERT_EQ(summary.agencies.size(), 2U);
  EXPECT_EQ(summary.agencies[0].id, "Town");
  EXPECT_EQ(summary.agencies[0].time_zone, "Europe/Amsterdam");
  EXPECT_THAT(summary.agencies[0].route_types, ElementsAre(3, 2));
  EXPECT_THAT(summary.agencies[0].networks, ElementsAre("road", "rail"));
  EXPECT_EQ(summary.currency, "EUR");
  EXPECT_TRUE(summary.has_v2 && !summary.has_v1);
  EXPECT_TRUE(summary.categories.at(0).is_default);
  EXPECT_EQ(summary.media.at(1).type, FareMediumType::kBankCard);
}

}  // namespace
}  // namespace tapledger
