// A feed's fares in the fold: rules G1, G2, G7 and G8. tests/feed_fares has the pricing itself.

#include <gtest/gtest.h>

#include "tests/rules/table.h"

namespace tapledger {
namespace {

std::vector<Edit> WithCap(const std::string& fields) {
  return WithFeedFares({{"", StrCat(R"(caps { id: "cap" period: CAP_PERIOD_DAY )", fields, " }")}});
}

TEST(G1, ATripIsALegOnTheLineOfItsCheckIn) {
  ExpectTrips({.tariff = WithFeedFares()},
              {
                  {"on a line", "08:00-08:30 harbour shore quay dunes", "complete 4.50"},
                  {"between gates", "08:00-08:30 harbour quay pier", "complete 2.50"},
                  {"out on another line with gates",
                   "08:00 in harbour shore quay; 08:30 out harbour ferry dunes", "complete 4.50"},
                  {"no fare", "08:00-08:30 harbour shore quay isle", "unpriced 0.00"},
                  {"no check-out", "08:00 in harbour shore quay", "missing_check_out 5.00"},
              });
  ExpectTrips({.tariff = WithFeedFares({{R"(tap_on_only_networks: "bus")", ""}})},
              {{"a bus needs its own line", "08:00 in harbour h1 hill; 08:10 out harbour h2 quay",
                "missing_check_out 5.00, missing_check_in 5.00"}});
}

TEST(G1, ATapAtAnUnknownPlaceIsQuarantined) {
  ExpectRows({.tariff = WithFeedFares()},
             {
                 {"a stop", "08:00 in harbour h1 nowhere", "quarantined T3"},
                 {"another operator's line", "08:00 in harbour 1 hill", "quarantined T3"},
                 {"a medium", "08:00 in harbour h1 hill medium=coin", "quarantined T3"},
             });
}

TEST(G2, ATripPaysWhatItAddsToItsJourney) {
  ExpectTrips(
      {.tariff = WithFeedFares()},
      {
          {"within the transfer time", "08:00 in harbour h1 hill; 08:35 in harbour h2 quay",
           "complete 2.00, complete 0.50"},
          {"after it", "08:00 in harbour h1 hill; 08:36 in harbour h2 quay",
           "complete 2.00, complete 2.00"},
          {"less than nothing", "08:00-08:30 harbour shore dunes quay; 09:05 in harbour h1 quay",
           "complete 4.50, complete -1.50"},
          {"an unpriced trip ends it",
           "08:00 in harbour h1 hill; 08:05-08:10 harbour shore quay isle; 08:20 in harbour h2 "
           "quay",
           "complete 2.00, unpriced 0.00, complete 2.00"},
          {"so does a trip by another tariff",
           "08:00 in harbour h1 hill; 08:05-08:10 ns ah ed; 08:20 in harbour h2 quay",
           "complete 2.00, complete 3.80, complete 2.00"},
          {"the ninth trip begins another",
           "08:00 in harbour h1 hill; 08:02 in harbour h1 hill; 08:04 in harbour h1 hill; "
           "08:06 in harbour h1 hill; 08:08 in harbour h1 hill; 08:10 in harbour h1 hill; "
           "08:12 in harbour h1 hill; 08:14 in harbour h1 hill; 08:16 in harbour h1 hill",
           "complete 2.00, complete 0.50, complete 0.50, complete 0.50, complete 0.50, complete "
           "0.50, "
           "complete 0.50, complete 0.50, complete 2.00"},
      });
}

TEST(G2, ANewPriceIsNotChargedOverEarlierTrips) {
  ExpectTrips({.tariff = WithFeedFares(),
               .next_tariff = WithFeedFares({{"card,2.00", "card,9.00", "bus/fare_products.txt"}}),
               .next_from = "2024-03-05"},
              {{"over 04:00", "2024-03-05 03:50 in harbour h1 hill; 04:10 in harbour h2 quay",
                "complete 2.00, complete 0.50"}});
}

TEST(G2, WhatWasNeverPaidIsNotGivenBack) {
  const char* const script = "08:00-08:30 harbour shore dunes quay; 09:00 in harbour h1 quay";
  ExpectTrips({.tariff = WithCap(R"(amount: "2.00")")},
              {{"a cap under the total", script, "complete 2.00, complete 0.00"}});
  ExpectTrips({.tariff = WithCap(R"(amount: "4.00")")},
              {{"a cap over the total", script, "complete 4.00, complete -1.00"}});
  ExpectTrips({.tariff = WithCap(R"(amount: "1.00" networks: "rail")")},
              {{"a cap on the first trip only", script, "complete 1.00, complete 0.00"}});
  ExpectTrips({.tariff = WithCap(R"(amount: "7.50")")},
              {{"a day that ends under its cap",
                "05:00-05:30 harbour shore dunes quay; 08:00-08:30 harbour shore dunes quay; "
                "09:00 in harbour h1 quay",
                "complete 4.50, complete 3.00, complete 0.00"}});
  ExpectTrips({.tariff = WithCap(R"(amount: "8.00")")},
              {{"a cap withholds it once",
                "05:00-05:30 harbour shore dunes quay; 08:00-08:30 harbour shore dunes quay; "
                "09:00 in harbour h1 quay",
                "complete 4.50, complete 3.50, complete -0.50"}});
  ExpectTrips(
      {.tariff = WithCap(R"(amount: "1.00" networks: "bus")")},
      {{"a cap on the second trip keeps nothing back",
        "05:00 in harbour h1 hill; 08:00-08:30 harbour shore dunes quay; 09:00 in harbour h1 quay",
        "complete 1.00, complete 4.50, complete -1.50"},
       {"and gains no room by it",
        "08:00-08:30 harbour shore dunes quay; 09:00 in harbour h1 quay; 15:00 in harbour h1 hill",
        "complete 4.50, complete -1.50, complete 1.00"}});
  ExpectTrips({.given = "category senior", .tariff = WithFeedFares()},
              {{"a discount on both", script, "complete 2.97, complete -0.99"}});
}

TEST(G3, TheMediumIsTheTapsOrElseTheCards) {
  ExpectTrips({.tariff = WithFeedFares()},
              {{"the tap's", "08:00 in harbour h1 hill medium=contactless", "complete 2.20"},
               {"two at one instant",
                "08:00 in harbour h1 hill medium=contactless; 08:00 in harbour h1 hill medium=card",
                "complete 2.00"}});
  ExpectTrips({.card = "open bank", .tariff = WithFeedFares()},
              {{"a bank card's", "08:00 in harbour h1 hill", "complete 2.20"}});
  ExpectRows({.card = "open staff", .tariff = WithFeedFares()},
             {{"a card with none", "08:00 in harbour h1 hill; explain 1",
               "0.00 T8, G2 the feed has no fare for this journey"}});
}

TEST(G7, InAndOutAtOneStopIsFreeAtFirst) {
  ExpectTrips({.tariff = WithFeedFares()},
              {{"within the time", "08:00-08:05 harbour quay quay", "cancelled 0.00"},
               {"after it", "08:00-08:06 harbour quay quay", "complete 2.50"}});
}

TEST(G8, ACheckInIsTheWholeTrip) {
  ExpectTrips(
      {.tariff = WithFeedFares()},
      {
          {"a check-out has no effect",
           "08:00 in harbour h1 hill; 08:30 out harbour h1 quay; 08:50 in harbour h2 quay",
           "complete 2.00, complete 2.00"},
          {"nor on a train trip",
           "08:00 in harbour quay; 08:10 out harbour h1 hill; 08:30 out harbour pier",
           "complete 2.50"},
          {"a tap without a direction checks in",
           "08:00 tap harbour h1 hill; 08:10 tap harbour h1 quay", "complete 2.00, complete 0.50"},
          {"a repeat", "08:00 in harbour h1 hill; 08:01 in harbour h1 hill", "complete 2.00"},
          {"it ends an open trip", "08:00 in harbour quay; 08:10 in harbour h1 hill",
           "missing_check_out 5.00, complete 2.00"},
      });
  ExpectRows({.card = "open personal 1.00", .tariff = WithFeedFares()},
             {{"no deposit", "08:00 in harbour h1 hill asks; balance", "balance -1.00"},
              {"unlike the train", "08:00 in harbour quay asks", "insufficient_balance A3"}});
  ExpectTrips(
      {.tariff = WithFeedFares({{R"(tap_on_only_networks: "bus")", ""}}),
       .next_tariff = WithFeedFares(),
       .next_from = "2024-03-05"},
      {{"a trip from before the line was tap-on-only",
        "2024-03-05 03:50 in harbour h1 hill; 04:10 out harbour h1 isle", "complete 2.00"}});
}

TEST(FeedFares, AreExplainedInTheFeedsWords) {
  ExpectRows(
      {.tariff = WithFeedFares()},
      {{"a transfer", "08:00 in harbour h1 hill; 08:20 in harbour h2 quay; explain 2",
        "0.50 G3, G5, G8, G2 Quay: bus (Adult), 2.00 EUR, on bus from town; transfer from bus to "
        "bus: change, 0.50 EUR, in place of this fare (the journey comes to 2.50, less 2.00 "
        "before)"}});
}

TEST(FeedFares, WorkWithClaimsAndProducts) {
  const std::vector<Edit> tariff = WithFeedFares({{"", R"(
      check_out_schemes { rules { id: "h" operators: "harbour" claim_within { days: 9 } decide_days: 9 appeal: "-" } }
      delay_schemes { rules { id: "d" operators: "harbour" claim_within { days: 9 } decide_days: 9 appeal: "-" }
                      steps { from_minutes: 30 percent: 50 } minimum: "0.10" change_minutes: 3 }
      products { id: "half" terms: [TERM_MONTH, TERM_YEAR] areas { operator: "harbour" lines: "h1" }
                 discounts { percent: 50 } decided_by: DECIDED_BY_CHECK_IN })"}});
  ExpectRows({.tariff = tariff},
             {
                 {"a forgotten check-out", "08:00 in harbour quay; 15:00 claim 1 dunes; trips",
                  "honoured 0.50; corrected 4.50"},
                 {"to a stop with no fare", "08:00 in harbour quay; 15:00 claim 1 isle",
                  "invalid_stop V1"},
                 {"a tap-on-only trip has no delay to measure",
                  "08:00 in harbour h1 hill; 15:00 delay 1", "no_route D6"},
                 {"but the desk can enter one",
                  "08:00 in harbour h1 hill; 15:00 delay 1 desk minutes=30", "honoured 1.00"},
                 {"a fare below zero refunds nothing",
                  "08:00-08:30 harbour dunes quay; 09:00 in harbour h1 quay; 15:00 delay 2 desk "
                  "minutes=30",
                  "below_minimum D2"},
                 {"a product on one line",
                  "buy half; 08:00 in harbour h1 hill; 12:00 in harbour h2 hill; trips",
                  "complete 1.00, complete 2.00"},
             });
}

}  // namespace
}  // namespace tapledger
