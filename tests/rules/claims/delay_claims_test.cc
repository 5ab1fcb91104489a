// Who may claim for a delay: rules D3 to D5, D9 and D10.

#include "server/rules/claims/delay_claims.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

#include "tests/rules/table.h"
#include "tests/support/rules/script.h"

namespace tapledger {
namespace {

TEST(D3, ATripNeedsBothTapsAndHasOneClaim) {
  ExpectRows({
      {"no trip", "delay 1 late=60", "no_such_trip D3"},
      {"open", "08:00 in ns ut; delay 1 desk minutes=60", "trip_incomplete D3"},
      {"no check-in", "08:00 out ns ut; delay 1 desk minutes=60", "trip_incomplete D3"},
      {"corrected", "08:00 out ns ut; claim 1 asd; delay 1 desk minutes=60",
       "honoured 12.50; trip_incomplete D3"},
      {"twice", "08:00-10:00 ns ut asd; delay 1 late=30; delay 1 desk minutes=60",
       "honoured 3.75; already_claimed D3"},
      {"out and back",
       "08:00-10:00 ns ut asd; 16:00-18:00 ns asd ut; delay 1 late=30; delay 2 late=30",
       "honoured 3.75; honoured 3.75"},
      {"after a refusal", "08:00-10:00 ns ut asd; delay 1 late=5; delay 1 late=30",
       "delay_too_short D1; honoured 3.75"},
      {"after a check-out claim that lapsed",
       "08:00 in ns ut; 15:00 claim 1 asd; 10:00 out ns asd; delay 1 late=30",
       "honoured 12.50; honoured 3.75"},
      {"a ticket for the same departure",
       "08:00-10:00 ns ut asd; delay 1 late=30; 08:00 ticket ns single 9.00 minutes=60",
       "honoured 3.75; already_claimed D3"},
      {"a trip for a ticket's departure",
       "08:00 ticket ns single 9.00 minutes=60; 08:00-10:00 ns ut asd; delay 1 late=30",
       "honoured 9.00; already_claimed D3"},
      {"another operator's ticket",
       "08:00 ticket ns single 9.00 minutes=60; 08:00 ticket veolia-rail single 9.00 minutes=60",
       "honoured 9.00; honoured 9.00"},
  });
}

TEST(D3, AClaimWithoutTapsIsForTheSameDelayAsAnyWithinThirtyMinutes) {
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd; delay 1 late=30"},
      {
          {"30 minutes later", "08:30 ticket ns single 9.00 minutes=60", "already_claimed D3"},
          {"just after", "08:30:01 ticket ns single 9.00 minutes=60", "honoured 9.00"},
          {"30 minutes before", "07:30 ticket ns single 9.00 minutes=60", "already_claimed D3"},
          {"just before", "07:29:59 ticket ns single 9.00 minutes=60", "honoured 9.00"},
      });
  ExpectRows({
      {"two tickets",
       "08:00 ticket ns single 9.00 minutes=60; 08:01 ticket ns week 90.00 minutes=60",
       "honoured 9.00; already_claimed D3"},
      {"the ticket came first",
       "08:20 ticket ns single 9.00 minutes=60; 08:00-10:00 ns ut asd; delay 1 late=30",
       "honoured 9.00; already_claimed D3"},
      {"two tapped trips are two delays",
       "08:00-08:10 ns ut asd; 08:20-08:30 ns asd ut; delay 1 late=60; delay 2 late=60",
       "honoured 7.50; honoured 6.70"},
      {"a trip there without a check-out",
       "08:00 in ns ut; 16:00; 08:30 ticket ns single 9.00 minutes=60", "trip_incomplete D3"},
      {"or without a check-in", "08:00 out ns ut; 07:30 ticket ns single 9.00 minutes=60",
       "trip_incomplete D3"},
      {"or a corrected one", "08:00 out ns ut; claim 1 asd; 08:00 ticket ns single 9.00 minutes=60",
       "honoured 12.50; trip_incomplete D3"},
      {"another operator's", "08:00 in arriva ut; 08:00 ticket ns single 9.00 minutes=60",
       "honoured 9.00"},
      {"one at another time", "08:00 in ns ut; 08:31 ticket ns single 9.00 minutes=60",
       "honoured 9.00"},
  });
}

TEST(D3, AnOverstayThatTheDelayAccountsForCostsItsFare) {
  // The longest trip ends at 14:00.
  ExpectRows(
      {.given = "08:00-15:00 ns ut asd", .then = "trips; balance"},
      {
          {"it accounts for it", "delay 1 late=60", "honoured 7.50; complete 7.50; balance 92.50"},
          {"a minute short", "delay 1 late=59",
           "trip_incomplete D3; overstay 20.00; balance 80.00"},
          {"the rider lingered", "delay 1 late=300 ran=40",
           "trip_incomplete D3; overstay 20.00; balance 80.00"},
          {"by the desk's word", "delay 1 desk minutes=300",
           "honoured 7.50; complete 7.50; balance 92.50"},
          {"once the times come", "delay 1; measure 1 late=300; claims",
           "waiting 0.00; honoured 7.50; complete 7.50; balance 92.50"},
          {"an excluded cause", "delay 1 desk minutes=300 cause=strike",
           "excluded_cause D5; overstay 20.00; balance 80.00"},
          {"repricing keeps it", "delay 1 late=300; reprice",
           "honoured 7.50; complete 7.50; balance 92.50"},
          {"a claw-back undoes it", "delay 1 late=300; claw-back 1",
           "honoured 7.50; overstay 20.00; balance 80.00"},
          {"it is then no forgotten check-out", "delay 1 late=300; claim 1 asd",
           "honoured 7.50; trip_complete V1; complete 7.50; balance 92.50"},
          {"nor the other way round", "claim 1 asd; delay 1 late=300",
           "honoured 12.50; trip_incomplete D3; corrected 7.50; balance 92.50"},
          {"a late check-out elsewhere, with no such delay",
           "delay 1 late=300; 14:50 out ns ht; measure 1 late=40; claims",
           "honoured 7.50; refused 0.00; overstay 20.00, missing_check_in 20.00; balance 60.00"},
          {"the journey goes on after it", "15:10-15:40 ns asd ut; delay 1 late=300",
           "honoured 7.50; complete 7.50, complete 6.70; balance 85.80"},
      });
  ExpectRows({
      {"in and out at one stop", "08:00-15:00 ns ut ut; delay 1 desk minutes=300",
       "trip_incomplete D3"},
      {"a fare under the minimum", "08:00-13:00 veolia-bus 50 veld wal; delay 1 late=300; trips",
       "honoured 5.73; complete 5.73"},
  });
  ExpectRows(
      {.card = "open personal 10.00"},
      {{"the kept deposit is no debt", "08:00-15:00 veolia-rail ut asd; delay 1 late=300; balance",
        "honoured 7.50; balance 2.50"}});
  ExpectRows({.given = "08:00-15:00 ns ut asd; delay 1 late=300 stale", .then = "trips"},
             {
                 {"held and approved", "approve 1", "honoured 7.50; complete 7.50"},
                 {"held and rejected", "reject 1", "rejected 0.00; overstay 20.00"},
             });
}

TEST(D3, RefundsNeverExceedTheTicketOrTheProduct) {
  ExpectRows({
      {"a single is a new ticket each time",
       "08:00 ticket ns single 20.00 minutes=60; 12:00 ticket ns single 20.00 minutes=60",
       "honoured 20.00; honoured 20.00"},
      {"a return has two journeys",
       "08:00 ticket ns return 20.00 minutes=30; 12:00 ticket ns return 20.00 minutes=60; 16:00 "
       "ticket ns return 20.00 minutes=60; 2024-03-05 08:00 ticket ns return 20.00 minutes=60",
       "honoured 5.00; honoured 10.00; already_claimed D3; honoured 10.00"},
      {"the rest of a day ticket",
       "08:00 ticket ns day 20.00 minutes=30; 12:00 ticket ns day 20.00 minutes=60; arithmetic 2",
       "honoured 10.00; honoured 10.00; 60 minutes late: 100% of the ticket's price of 20.00 is "
       "20.00 (D7); but earlier refunds leave 10.00 (D3)"},
      {"the next day's is another", "08:00 ticket ns day 20.00 minutes=60 days=2",
       "honoured 20.00; honoured 20.00"},
      {"so is one of another price",
       "08:00 ticket ns day 20.00 minutes=60; 12:00 ticket ns day 21.00 minutes=60",
       "honoured 20.00; honoured 21.00"},
  });
  ExpectRows({.given = "08:00 ticket ns single 9.00 minutes=60; close; send 1; send 2; erase"},
             {
                 {"an erased departure bars its date", "07:00 ticket ns single 8.00 minutes=60",
                  "already_claimed D3"},
                 {"but not another operator", "07:00 ticket veolia-rail single 8.00 minutes=60",
                  "honoured 8.00"},
                 {"nor the day before", "2024-03-03 07:00 ticket ns single 8.00 minutes=60",
                  "honoured 8.00"},
             });
}

TEST(D4, TheLastDayIsThreeMonthsOnAtNsAndThirtyDaysAtVeolia) {
  ExpectRows({.given = "08:00-10:00 ns ut asd; 14:00-16:00 veolia-rail ut asd"},
             {
                 {"NS's last day", "2024-06-04 23:59 delay 1 late=60", "honoured 7.50"},
                 {"the day after", "2024-06-05 00:00 delay 1 late=60", "too_late D4"},
                 {"Veolia's last day", "2024-04-03 23:59 delay 2 late=60", "honoured 7.50"},
                 {"the day after that", "2024-04-04 00:00 delay 2 late=60", "too_late D4"},
                 {"filing stops the clock", "delay 2; 2024-05-01 measure 1 late=60; claims",
                  "waiting 0.00; honoured 7.50"},
             });
}

TEST(D5, ForceMajeureAndAnnouncedWorksAreExcluded) {
  ExpectRows({.given = "08:00-10:00 ns ut asd"},
             {
                 {"force majeure", "delay 1 desk late=60 cause=strike", "excluded_cause D5"},
                 {"works", "delay 1 desk late=60 cause=works", "excluded_cause D5"},
                 {"on a ticket", "09:00 ticket veolia-bus single 9.00 minutes=60 cause=works",
                  "excluded_cause D5"},
             });
  ExpectRows({.tariff = {{"[DELAY_CAUSE_FORCE_MAJEURE, DELAY_CAUSE_ANNOUNCED]",
                          "[DELAY_CAUSE_FORCE_MAJEURE]"}}},
             {
                 {"a scheme that pays for works",
                  "08:00 ticket ns single 9.00 minutes=60 cause=works", "honoured 9.00"},
             });
}

TEST(D9, VeoliaRefundsNoDebtor) {
  ExpectRows(
      {.card = ""},
      {
          {"a balance of zero",
           "open personal 7.50; 08:00-10:00 veolia-rail ut asd; delay 1 late=60", "honoured 7.50"},
          {"a cent below", "open personal 7.49; 08:00-10:00 veolia-rail ut asd; delay 1 late=60",
           "outstanding_debt D9"},
          {"NS does not mind", "08:00-10:00 ns ut asd; delay 1 late=60", "honoured 7.50"},
          {"a debt that measuring again has caused",
           "open personal 7.50; 08:00-10:00 veolia-rail ut asd; delay 1 late=60; send 1; 09:50 out "
           "veolia-rail ht; measure 1 late=60; claims",
           "honoured 7.50; honoured 9.10"},
      });
  ExpectRows({.card = "open bank",
              .given = "08:00-10:00 veolia-rail ut asd; 2024-03-06",
              .then = "delay 1 late=60"},
             {
                 {"a bill on its last day", "2024-03-19 12:00", "honoured 7.50"},
                 {"overdue", "2024-03-19 12:01", "outstanding_debt D9"},
                 {"failed", "failed 1", "outstanding_debt D9"},
                 {"paid after all", "failed 1 a; paid 1 b; 2024-03-25", "honoured 7.50"},
             });
}

TEST(D9, OnlyAnUnpaidChargeOfItsOwnIsADebt) {
  // Each trip costs 7.50.
  ExpectRows({.card = "open personal 10.00"},
             {
                 {"a debt that came and went while it waited",
                  "08:00-09:00 veolia-rail ut asd; delay 1; 12:00-13:00 veolia-rail asd ut; "
                  "measure 1; top-up 5.00; measure 1 late=60; claims",
                  "waiting 0.00; honoured 7.50"},
                 {"the debt is to NS",
                  "08:00-09:00 veolia-rail ut asd; 12:00-13:00 ns asd ut; delay 1 late=60",
                  "honoured 7.50"},
                 {"NS was paid first",
                  "08:00-09:00 ns ut asd; 12:00-13:00 veolia-rail asd ut; delay 2 late=60",
                  "outstanding_debt D9"},
                 {"a deposit is held",
                  "08:00-09:00 veolia-rail ut asd; 12:00 in veolia-rail asd; delay 1 late=60",
                  "honoured 7.50"},
                 {"and then kept",
                  "08:00-09:00 veolia-rail ut asd; 12:00 in veolia-rail asd; 20:00 delay 1 late=60",
                  "outstanding_debt D9"},
                 {"a cent of the older charge is left",
                  "06:00-07:00 ns ht ht; 08:00-09:00 veolia-rail ut asd; 12:00-13:00 veolia-rail "
                  "asd ut; 15:00-16:00 ns ut asd; top-up 4.99; delay 2 late=60",
                  "outstanding_debt D9"},
                 {"a top-up settles the oldest first",
                  "08:00-09:00 veolia-rail ut asd; 12:00-13:00 veolia-rail asd ut; 15:00-16:00 ns "
                  "ut asd; top-up 5.00; delay 1 late=60",
                  "honoured 7.50"},
                 {"a charge of NS that came back does not hide it",
                  "08:00-09:00 veolia-rail ut asd; 12:00-13:00 veolia-rail asd ut; 15:00 out ns "
                  "ut; claim 3 asd; delay 1 late=60",
                  "honoured 12.50; outstanding_debt D9"},
                 {"its bus counts for its taxi",
                  "06:00-07:00 ns ut asd; 08:00-09:00 veolia-bus 50 veld wal; 12:00 ticket "
                  "veolia-taxi taxi 12.00 minutes=80",
                  "outstanding_debt D9"},
             });
  ExpectRows(
      {.card = "open bank",
       .given = "08:00-10:00 veolia-rail ut asd; 2024-03-05 08:00-10:00 ns ut asd; 2024-03-07",
       .then = "delay 1 late=60"},
      {
          {"the bill that failed has only NS", "paid 1; failed 2", "honoured 7.50"},
          {"it has Veolia", "failed 1; paid 2", "outstanding_debt D9"},
      });
}

TEST(D10, OnlyATappedTripIsClaimedOnline) {
  ExpectRows({.given = "08:00-10:00 ns ut asd"},
             {
                 {"a tapped trip", "delay 1 late=60", "honoured 7.50"},
                 {"a ticket", "09:00 ticket ns single 9.00 minutes=60 online", "desk_only D10"},
                 {"the rider's own word for the delay", "delay 1 minutes=60", "desk_only D10"},
             });
}

TEST(R2, ARefusalGivesItsRuleAndTheWayToAppeal) {
  struct Case {
    const char* operator_id;
    const char* ticket;
    const char* rule;
    const char* appeal;
  };
  const std::vector<Case> cases = {
      {"ns", "single", "D1", "write to NS's customer service"},
      {"veolia-bus", "day", "D7", "write to Veolia's customer service"},
      {"veolia-taxi", "taxi", "D8", "write to Veolia's customer service"}};
  for (const Case& it : cases) {
    MemoryAccount account;
    account.AdvanceTo(At("12:00"));
    const Ruling ruling = ClaimDelay(
        account.context(),
        {At("08:00"), Channel::kDesk, Minutes(10), {}, it.operator_id, it.ticket, Cents(900)}, {});
    EXPECT_EQ(ruling.verdict.rule, it.rule);
    EXPECT_THAT(ruling.appeal, testing::HasSubstr(it.appeal));
    EXPECT_EQ(Play(account, "claims"), "none");
  }
}

}  // namespace
}  // namespace tapledger
