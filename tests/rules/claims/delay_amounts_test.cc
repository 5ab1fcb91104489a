// What a delay is worth: rules D1, D2, D7 and D8.

#include <gtest/gtest.h>

#include "tests/rules/table.h"

namespace tapledger {
namespace {

TEST(D1, HalfTheFareFromThirtyMinutesAndAllFromSixty) {
  ExpectRows({.given = "08:00-10:00 ns ut asd"},
             {
                 {"29 minutes", "delay 1 late=29", "delay_too_short D1"},
                 {"30", "delay 1 late=30; arithmetic 1",
                  "honoured 3.75; 30 minutes late: 50% of the fare of 7.50 is 3.75 (D1)"},
                 {"59", "delay 1 late=59", "honoured 3.75"},
                 {"60, to the bank", "delay 1 late=60; payouts; balance",
                  "honoured 7.50; waiting 7.50; balance 92.50"},
             });
  ExpectRows({
      {"half of 5.73 rounds up", "08:00-10:00 veolia-bus 50 veld wal; delay 1 late=30",
       "honoured 2.87"},
      {"the fare that was paid", "buy ns-dal-voordeel; 10:00-12:00 ns ut asd; delay 1 late=60",
       "honoured 4.50"},
      {"an operator with no scheme", "08:00-10:00 arriva ut asd; delay 1 late=60",
       "not_eligible D1"},
  });
}

TEST(D2, NothingIsRefundedUnderTheMinimum) {
  ExpectRows({
      {"2.29 at NS", "08:00 ticket ns single 2.29 minutes=60", "below_minimum D2"},
      {"2.30 at NS", "08:00 ticket ns single 2.30 minutes=60", "honoured 2.30"},
      {"2.49 at Veolia", "08:00 ticket veolia-rail single 4.98 minutes=30", "below_minimum D2"},
      {"2.495 is rounded first", "08:00 ticket veolia-rail single 4.99 minutes=30",
       "honoured 2.50"},
      {"half of a short trip", "08:00-09:00 ns ut amf; delay 1 late=30", "below_minimum D2"},
      {"a cancelled trip", "08:00-09:00 ns ut ut; delay 1 desk minutes=60", "below_minimum D2"},
  });
}

TEST(D7, OneJourneyIsAShareOfTheTicket) {
  ExpectRows({
      {"a single", "08:00 ticket veolia-rail single 10.00 minutes=30", "honoured 5.00"},
      {"strips", "08:00 ticket veolia-bus strips 6.00 minutes=60", "honoured 6.00"},
      {"a return", "08:00 ticket veolia-rail return 20.00 minutes=30", "honoured 5.00"},
      {"a week", "08:00 ticket veolia-rail week 60.00 minutes=30; arithmetic 1",
       "honoured 3.00; 30 minutes late: 50% of 1/10 of the ticket's price of 60.00 is 3.00 (D7)"},
      {"a month", "08:00 ticket veolia-rail month 200.00 minutes=60", "honoured 8.00"},
      {"a year", "08:00 ticket ns year 2000.00 minutes=30", "honoured 4.00"},
      {"international", "08:00 ticket ns international 50.00 minutes=60", "not_eligible D7"},
      {"a day ticket at Veolia", "08:00 ticket veolia-rail day 50.00 minutes=60",
       "not_eligible D7"},
      {"a supplement at Veolia", "08:00 ticket veolia-rail supplement 3.00 minutes=60",
       "not_eligible D7"},
      {"a supplement at NS", "08:00 ticket ns supplement 3.00 minutes=60", "honoured 3.00"},
      {"a departure still to come", "08:00; 08:01 ticket ns single 9.00 minutes=60 ahead",
       "too_early D7"},
  });
}

TEST(D7, AFreeTripIsAShareOfItsProduct) {
  const std::vector<Edit> free_at_ns = {{"", R"(
  products { id: "free" terms: [TERM_MONTH, TERM_YEAR] decided_by: DECIDED_BY_CHECK_IN
             areas { operator: "ns" } discounts { percent: 100 during: "ns-off-peak" } })"}};
  ExpectRows(
      {.tariff = free_at_ns},
      {
          {"a year", "buy free price=1000.00; 10:00-12:00 ns ut asd; delay 1 late=60",
           "honoured 4.00"},
          {"a month", "09:00 buy free month price=200.00; 10:00-12:00 ns ut asd; delay 1 late=30",
           "honoured 4.00"},
          {"a trip that it did not make free",
           "buy free price=1000.00; 08:00-10:00 ns ut asd; delay 1 late=60", "honoured 7.50"},
          {"stopping refunds the rest (D3)",
           "09:00 buy free price=1000.00; 10:00-12:00 ns ut asd; delay 1 late=60; stop 1",
           "honoured 4.00; refund 996.00"},
          {"nothing is left after that (D3)",
           "09:00 buy free price=1000.00; 10:00-12:00 ns ut asd; stop 1; delay 1 late=60",
           "refund 1000.00; below_minimum D2"},
          {"nor for a held claim (D3)",
           "09:00 buy free month price=3000.00; 10:00-12:00 ns ut asd; delay 1 late=60; end 1; "
           "approve 1",
           "held 120.00; refund 2903.23; honoured 96.77"},
          {"a held claim that fits",
           "09:00 buy free month price=3000.00; 10:00-12:00 ns ut asd; delay 1 late=60; approve 1",
           "held 120.00; honoured 120.00"},
          {"a late tap moves the trip into the peak",
           "buy free price=1000.00; 08:55-12:00 ns ut asd; delay 1 late=60; 08:54:30 in ns ut; "
           "claims; trips",
           "honoured 4.00; honoured 4.00; complete 7.50"},
      });
}

TEST(D8, ATaxiMayBeFifteenMinutesLate) {
  ExpectRows({
      {"45 minutes", "08:00 ticket veolia-taxi taxi 12.00 minutes=45", "delay_too_short D8"},
      {"46", "08:00 ticket veolia-taxi taxi 12.00 minutes=46", "honoured 6.00"},
      {"75", "08:00 ticket veolia-taxi taxi 12.00 minutes=75", "honoured 6.00"},
      {"76", "08:00 ticket veolia-taxi taxi 12.00 minutes=76", "honoured 12.00"},
  });
}

}  // namespace
}  // namespace tapledger
