// Goodwill, charges and the second person: rule R5.

#include <gtest/gtest.h>

#include "tests/rules/table.h"

namespace tapledger {
namespace {

TEST(R5, StaffCreditOrChargeAnAccount) {
  ExpectRows(
      {.then = "entries 2; balance"},
      {
          {"goodwill", "goodwill ns 5.00", "applied 5.00; goodwill 5.00 by anna; balance 105.00"},
          {"a fine", "fine arriva 50.00", "applied 50.00; fine -50.00 by anna; balance 50.00"},
          {"costs", "costs ns 15.00", "applied 15.00; charge -15.00 by anna; balance 85.00"},
          {"no such operator", "fine nobody 1.00", "not_found R5; none; balance 100.00"},
      });
  ExpectRows({.card = "open postpaid"},
             {{"on the invoice", "fine ns 50.00; goodwill ns 5.00; 2024-04-02 bills",
               "applied 50.00; applied 5.00; due 45.00"}});
  ExpectRows({{"a closed account pays it out", "close; goodwill ns 5.00; payouts",
               "applied 5.00; waiting 105.00"}});
}

TEST(R5, AShareIsOfWhatThatOperatorHasRefunded) {
  ExpectRows({.given = "08:00 out ns asd; claim 1 ut; 09:00 ticket ns single 9.05 minutes=60; "
                       "10:00 ticket veolia-bus single 8.00 minutes=60; "
                       "11:00 ticket ns single 150.00 minutes=60"},
             {
                 {"all but the held claim", "share ns 100", "applied 21.55"},
                 {"half rounds up", "share ns 50", "applied 10.78"},
                 {"not what was clawed back", "claw-back 1; share ns 100", "applied 9.05"},
                 {"above the limit", "approve 4; share ns 100", "honoured 150.00; held 171.55"},
                 {"another operator", "share veolia-bus 25", "applied 2.00"},
                 {"no refund is charged twice", "share ns 60; share ns 60; share ns 1",
                  "applied 12.93; applied 8.62; wrong_state R5"},
                 {"no refunds", "share arriva 50", "wrong_state R5"},
             });
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd; delay 1 late=60; send 1", .then = "balance"},
      {{"a claw-back takes nothing twice", "share ns 100; claw-back 1",
        "applied 7.50; balance 85.00"},
       {"nor does a late tap", "share ns 100; 09:00 out ns amf", "applied 7.50; balance 68.00"}});
  ExpectRows({.given = "08:00 ticket ns single 150.00 minutes=60; approve 1", .then = "balance"},
             {{"nor a share that was held", "share ns 100; claw-back 1; second 1 who=bram",
               "held 150.00; applied 0.00; balance 100.00"}});
  ExpectRows(
      {.given = "08:00 ticket ns single 9.00 minutes=60 days=10",
       .prepare = [](MemoryAccount& account) { account.records().MultiplyWork(5000); }},
      {{"in several turns", "share ns 10", "applied 9.00"},
       {"a counted claim falls between two turns",
        "share ns 100 turns=1; claw-back 10; share ns 100", "unfinished; applied 81.00"},
       {"so does one that is not counted yet", "share ns 100 turns=1; claw-back 1; share ns 100",
        "unfinished; applied 81.00"},
       {"a claim is added between two turns",
        "share ns 100 turns=1; 2024-03-20 08:00 ticket ns single 4.00 minutes=60; share ns 100",
        "unfinished; honoured 4.00; applied 94.00"}});
}

TEST(R5, AboveTheLimitASecondPersonDecides) {
  ExpectRows(
      {.then = "balance"},
      {
          {"at the limit", "goodwill ns 100.00", "applied 100.00; balance 200.00"},
          {"a cent more", "goodwill ns 100.01", "held 100.01; balance 100.00"},
          {"in parts", "goodwill ns 60.00; goodwill arriva 40.01; goodwill ns 40.00",
           "applied 60.00; held 40.01; applied 40.00; balance 200.00"},
          {"charges count apart", "goodwill ns 60.00; fine ns 60.00; costs ns 60.00",
           "applied 60.00; applied 60.00; held 60.00; balance 100.00"},
          {"and so does the next day", "goodwill ns 60.00; 2024-03-05 08:00 goodwill ns 60.00",
           "applied 60.00; applied 60.00; balance 220.00"},
          {"approved, once", "fine ns 150.00; second 1 who=bram; second 1 who=cor; turn-down 1",
           "held 150.00; applied 150.00; wrong_state R5; wrong_state R5; balance -50.00"},
          {"not by the same person", "fine ns 150.00; second 1; second 1 who=ANNA",
           "held 150.00; same_person R5; same_person R5; balance 100.00"},
          {"who may withdraw it", "fine ns 150.00; turn-down 1; second 1 who=bram",
           "held 150.00; rejected 150.00; wrong_state R5; balance 100.00"},
          {"no such adjustment", "second 0; turn-down 1",
           "not_found R5; not_found R5; balance 100.00"},
          {"the account stays open", "fine ns 150.00; close",
           "held 150.00; wrong_state A5; balance 100.00"},
          {"retention keeps it", "goodwill ns 150.00; 2024-05-01 forget-money 2024-04-01; second 1",
           "held 150.00; same_person R5; balance 100.00"},
      });
  ExpectRows({.tariff = {{"payment_days: 14", "payment_days: 14 approval_above: \"0\""}}},
             {{"a limit of nothing", "goodwill ns 0.01", "held 0.01"}});
}

}  // namespace
}  // namespace tapledger
