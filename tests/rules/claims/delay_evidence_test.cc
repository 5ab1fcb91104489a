// How long a delay was: rule D6. How routes are found is the timetable's part, and is tested there.

#include <gtest/gtest.h>

#include "tests/rules/table.h"

namespace tapledger {
namespace {

TEST(D6, TheDelayEndsAtTheBestArrivalOrAnEarlierCheckOut) {
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd"},
      {
          {"the rider lingered", "delay 1 late=70 ran=29", "delay_too_short D1"},
          {"the best route was 30 minutes late", "delay 1 late=70 ran=30", "honoured 3.75"},
          {"the rider beat it", "delay 1 late=59 ran=90", "honoured 3.75"},
          {"early", "delay 1 late=-10", "delay_too_short D1"},
          {"no service in the timetable", "delay 1 no-route", "no_route D6"},
          {"the desk enters the delay", "delay 1 desk late=5 minutes=60", "honoured 7.50"},
          {"the times are not in", "delay 1; measure 1; claims", "waiting 0.00; waiting 0.00"},
          {"they come", "delay 1; measure 1 late=30; measure 1 late=60; claims",
           "waiting 0.00; honoured 3.75"},
          {"they show no delay", "delay 1; measure 1 late=3; claims; delay 1 desk minutes=30",
           "waiting 0.00; refused 0.00; honoured 3.75"},
          {"the desk decides a waiting claim", "delay 1; delay 1 desk minutes=60; claims",
           "waiting 0.00; honoured 7.50; honoured 7.50"},
          {"nobody else does", "delay 1; delay 1 minutes=60; delay 1 desk",
           "waiting 0.00; already_claimed D3; already_claimed D3"},
          {"our own claim does not wait", "delay 1 by=us; claims", "waiting D6; none"},
      });
}

// The fares are 7.50 and 3.30.
constexpr const char* kGatesAtTheChange = "08:00-08:44 ns ut asd; 08:50-09:27 ns asd hlm";

TEST(D6, TripsOfOneJourneyAreJudgedAloneAndTogether) {
  ExpectRows(
      {.given = kGatesAtTheChange},
      {
          {"only together", "delay 1 late=10 together=30; arithmetic 1; delay 2 late=0 together=30",
           "honoured 5.40; 30 minutes late: 50% of the 2 trips' fares of 10.80 is 5.40 (D1, D6); "
           "already_claimed D3"},
          {"by the second trip", "delay 2 late=0 together=60; delay 1 late=60 together=60",
           "honoured 10.80; already_claimed D3"},
          {"alone is higher", "delay 1 late=60 together=30; delay 2 late=0 together=30",
           "honoured 7.50; already_claimed D3"},
          {"and is topped up in the other order",
           "delay 2 late=0 together=30; offers late=60 together=30; delay 1 late=60 together=30; "
           "delay 1 desk minutes=60; reprice; claims; verify",
           "honoured 5.40; delay 2.10; honoured 2.10; already_claimed D3; honoured 5.40, honoured "
           "2.10; none"},
          {"also after the journey falls apart",
           "delay 2 late=0 together=30; delay 1 late=60 together=30; 09:00 in arriva ht; claims",
           "honoured 5.40; honoured 2.10; honoured 0.00, honoured 7.50"},
          {"each alone", "delay 1 late=60 together=30; delay 2 late=60 together=30",
           "honoured 7.50; honoured 3.30"},
          {"neither", "delay 1 late=29 together=29", "delay_too_short D1"},
          {"the desk's delay is for its own trip", "delay 2 desk minutes=60 late=60 together=60",
           "honoured 3.30"},
          {"the rest of what was claimed alone",
           "delay 1 desk minutes=30; delay 2 late=0 together=60; arithmetic 2",
           "honoured 3.75; honoured 7.05; 60 minutes late: 100% of the 2 trips' fares of 10.80 is "
           "10.80 (D1, D6); but earlier refunds leave 7.05 (D3)"},
          {"not the desk on top", "delay 1 late=0 together=30; delay 2 desk minutes=60",
           "honoured 5.40; already_claimed D3"},
          {"not what staff took back",
           "delay 1 desk minutes=30; claw-back 1; delay 2 late=0 together=60",
           "honoured 3.75; delay_too_short D1"},
          {"nor a ticket on top",
           "delay 1 late=0 together=30; 09:20 ticket ns single 9.00 minutes=60",
           "honoured 5.40; already_claimed D3"},
          {"nor on top of a ticket",
           "09:20 ticket ns single 9.00 minutes=60; delay 1 late=0 together=30",
           "honoured 9.00; delay_too_short D1"},
          {"two claims that waited",
           "delay 1; delay 2; measure 1 late=0 together=30; measure 2 late=0 together=30; claims",
           "waiting 0.00; waiting 0.00; honoured 5.40, refused 0.00"},
      });
  ExpectRows({
      {"a new journey", "08:00-08:44 ns ut asd; 09:20-09:50 ns asd hlm; delay 1 late=0 together=60",
       "delay_too_short D1"},
      {"another operator",
       "08:00-08:44 ns ut asd; 08:50-09:27 arriva asd hlm; delay 1 late=0 together=60",
       "delay_too_short D1"},
      {"a cancelled trip between",
       "08:00-08:44 ns ut asd; 08:45-08:47 ns asd asd; 08:50-09:27 ns asd hlm; delay 3 late=0 "
       "together=60",
       "honoured 10.80"},
      {"under the minimum together",
       "08:00-08:20 ns asd hlm; 08:25-08:30 ns hlm asd; delay 1 late=30 together=29",
       "below_minimum D2"},
  });
}

TEST(D6, AClaimForTripsTogetherFollowsEachOfThem) {
  const std::string given = StrCat(kGatesAtTheChange, "; delay 1 late=0 together=60");
  ExpectRows(
      {.given = given.c_str(), .then = "claims; verify"},
      {
          {"an earlier check-out", "09:26:30 out ns hlm", "honoured 5.40; none"},
          {"an earlier check-in", "07:59:30 in ns ut; delay 2 late=60 together=60",
           "already_claimed D3; honoured 10.80; none"},
          {"the other trip falls apart", "09:00 in arriva ht", "waiting 0.00; none"},
          {"and its own is measured alone", "09:00 in arriva ht; measure 1 late=30",
           "honoured 3.75; none"},
          {"its own falls apart", "08:20 in arriva ht; delay 4 late=60",
           "honoured 4.10; honoured 0.00, honoured 4.10; none"},
          {"a trip before makes both cheaper", "07:00-07:40 ns ht ut", "honoured 9.30; none"},
          {"a third trip gets the rest", "09:30-10:00 ns hlm ledn; delay 3 late=0 together=60",
           "honoured 4.90; honoured 10.80, honoured 4.90; none"},
      });
}

TEST(D6, WhatWasNotObservedNeitherPaysNorRefuses) {
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd"},
      {
          {"no update", "delay 1 late=60 unseen", "waiting 0.00"},
          {"but the check-out was in time", "delay 1 late=29 unseen", "delay_too_short D1"},
          {"a stale prediction", "delay 1 late=60 ran=35 stale; payouts", "held 3.75; none"},
          {"that says it was on time", "delay 1 late=60 ran=0 stale", "waiting 0.00"},
          {"staff approve it", "delay 1 late=60 stale; approve 1", "held 7.50; honoured 7.50"},
          {"or enter the delay", "delay 1 late=60 ran=35 stale; delay 1 desk minutes=60",
           "held 3.75; honoured 7.50"},
          {"it is observed after all", "delay 1 late=60 ran=35 stale; measure 1 late=60; claims",
           "held 3.75; honoured 7.50"},
          {"to have been on time", "delay 1 late=60 stale; measure 1 late=60 ran=5; claims",
           "held 7.50; refused 0.00"},
          {"another prediction changes nothing",
           "delay 1 late=60 ran=35 stale; measure 1 late=60 stale; claims", "held 3.75; held 3.75"},
      });
}

TEST(D6, ALateTapHasTheDelayMeasuredAgain) {
  // The train was due at 09:00.
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd; delay 1 late=60", .then = "claims; payouts"},
      {
          {"an earlier check-out there", "09:59:30 out ns asd", "honoured 3.75; waiting 3.75"},
          {"one with no delay", "09:10 out ns asd", "honoured 0.00; cancelled 0.00"},
          {"another station", "09:50 out ns ht", "waiting 0.00; cancelled 0.00"},
          {"which is then measured", "09:50 out ns ht; measure 1 late=30",
           "honoured 4.55; cancelled 0.00, waiting 4.55"},
          {"the trip becomes a transfer", "07:00-07:40 ns ht ut", "honoured 6.60; waiting 6.60"},
          {"the trip falls apart", "09:00 in arriva ht", "honoured 0.00; cancelled 0.00"},
          {"after the payout, the card pays back", "send 1; 09:59:30 out ns asd; balance",
           "balance 88.75; honoured 3.75; sent 7.50"},
          {"an earlier tap at the same gate", "07:59:30 in ns ut; delay 1 late=60",
           "already_claimed D3; honoured 7.50; waiting 7.50"},
      });
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd", .then = "claims"},
      {
          {"the desk's delay stands", "delay 1 desk minutes=60; 09:50 out ns ht",
           "honoured 7.50; honoured 9.10"},
          {"a waiting claim waits on", "delay 1; 09:50 out ns ht", "waiting 0.00; waiting 0.00"},
          {"or is refused with its trip", "delay 1; 09:00 in arriva ht",
           "waiting 0.00; refused 0.00"},
      });
}

}  // namespace
}  // namespace tapledger
