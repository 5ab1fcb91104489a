// Waiving a trip's charge, and settling two halves as one fare: rule R5.

#include <gtest/gtest.h>

#include "tests/rules/table.h"

namespace tapledger {
namespace {

const Edit kLimitOfTen{"payment_days: 14", "payment_days: 14 approval_above: \"10.00\""};

TEST(R5, StaffWaiveATripWholeOrInPart) {
  ExpectRows(
      {.given = "08:00 in arriva ut; 15:00", .then = "trips; balance"},
      {
          {"whole", "waive 1; entries 5",
           "applied 20.00; waiver 20.00 by anna; missing_check_out 0.00; balance 100.00"},
          {"in part", "waive 1 5.00", "applied 5.00; missing_check_out 15.00; balance 85.00"},
          {"and then the rest", "waive 1 5.00; waive 1",
           "applied 5.00; applied 15.00; missing_check_out 0.00; balance 100.00"},
          {"not more than it costs", "waive 1 20.01",
           "wrong_state R5; missing_check_out 20.00; balance 80.00"},
          {"not twice", "waive 1; waive 1",
           "applied 20.00; already_claimed R5; missing_check_out 0.00; balance 100.00"},
          {"on a closed day", "2024-03-06 close-books 2024-03-05; waive 1; entries 5",
           "applied 20.00; waiver 20.00 booked 2024-03-06 by anna; missing_check_out 0.00; "
           "balance 100.00"},
      });
}

TEST(R5, AnOpenTripCanBeWaived) {
  ExpectRows({.given = "08:00 in ns ut", .then = "15:00 trips; balance"},
             {
                 {"its deposit comes back at once", "waive 1; balance",
                  "applied 20.00; balance 100.00; missing_check_out 0.00; balance 100.00"},
                 {"a check-out comes", "waive 1; 08:30 out ns asd",
                  "applied 20.00; complete 0.00; balance 100.00"},
                 {"a part comes off when it ends", "waive 1 5.00; 08:30 out ns asd",
                  "applied 5.00; complete 2.50; balance 97.50"},
             });
  ExpectRows({.card = "open bank"},
             {{"a bank card", "08:00 in ns ut; waive 1; 2024-03-06 bills", "applied 20.00; none"}});
}

TEST(R5, AWaiverHoldsWhateverTapsComeLater) {
  ExpectRows(
      {.then = "2024-03-09 trips"},
      {
          {"the check-out", "08:00 in ns ut; 15:00 waive 1; 08:30 out ns asd",
           "applied 20.00; complete 0.00"},
          {"a dearer fare", "08:00 in ns ut; 15:00 waive 1; 10:00 out ns es",
           "applied 20.00; complete 0.00"},
          {"the check-in", "08:30 out ns asd; waive 1; 08:00 in ns ut",
           "applied 20.00; complete 0.00"},
          {"one that makes its tap a repeat", "08:00 in ns ut; 15:00 waive 1; 07:59 in ns ut",
           "applied 20.00; missing_check_out 0.00"},
          {"one that cuts it in two", "08:00-09:00 ns ut asd; waive 1; 08:30 out ns amf",
           "applied 7.50; complete 0.00, missing_check_in 0.00"},
          {"a part comes off only once", "08:00-09:00 ns ut asd; waive 1 1.00; 08:30 out ns amf",
           "applied 1.00; complete 3.50, missing_check_in 20.00"},
          {"a part never pays the rider", "08:00 in ns ut; 15:00 waive 1 15.00; 08:30 out ns asd",
           "applied 15.00; complete 0.00"},
          {"a free trip stays free", "08:00-08:10 ns ut ut; waive 1; 08:05 in arriva ut",
           "applied 0.00; missing_check_out 0.00, missing_check_out 20.00, missing_check_in 0.00"},
          {"a tap that turns out to be a check-out",
           "08:20 tap connexxion 1 dijk; 15:00 waive 1; 08:00 tap connexxion 1 akker",
           "applied 4.00; complete 0.00"},
      });
}

TEST(R5, AWaiverLeavesOtherTripsAlone) {
  ExpectRows(
      {.then = "2024-03-09 trips"},
      {
          {"one that ends as it begins", "08:30 in ns ut; 15:00 waive 1; 08:00-08:30 ns asd ut",
           "applied 20.00; complete 7.50, missing_check_out 0.00"},
          {"a like tap of an earlier trip",
           "08:00 in arriva ut; 08:00 in ns ut; 08:01 in arriva ut; 15:00 waive 3",
           "applied 20.00; missing_check_out 20.00, missing_check_out 20.00, missing_check_out "
           "0.00"},
          {"the journey goes on",
           "08:00-08:10 connexxion 1 akker centrum; waive 1; 08:20-08:35 connexxion 2 centrum "
           "haven",
           "applied 1.76; complete 0.00, complete 1.27"},
      });
}

TEST(R5, AWaiverHoldsOnAnOldPageAndThroughRepricing) {
  ExpectRows({.card = "open personal 500.00", .then = "balance"},
             {{"among twenty days",
               "08:00-08:30 ns ut asd days=20; waive 3; reprice; 2024-03-06 08:10 out ns amf",
               "applied 7.50; balance 357.50"}});
}

TEST(R5, AWaivedTripIsNeverRefundedBeyondWhatWasPaid) {
  ExpectRows(
      {.then = "claims; balance"},
      {
          {"a check-out claim after it", "08:00 in ns ut; 15:00 waive 1; offers; claim 1 asd",
           "applied 20.00; none; honoured 0.00; honoured 0.00; balance 100.00"},
          {"after a part", "08:00 in ns ut; 15:00 waive 1 15.00; claim 1 asd",
           "applied 15.00; honoured 5.00; honoured 5.00; balance 100.00"},
          {"a check-out claim before it", "08:00 in ns ut; 15:00 claim 1 asd; waive 1",
           "honoured 12.50; applied 7.50; honoured 12.50; balance 100.00"},
          {"which is clawed back", "08:00 in ns ut; 15:00 claim 1 asd; waive 1; claw-back 1",
           "honoured 12.50; applied 7.50; clawed_back 0.00; balance 100.00"},
          {"a delay after it", "08:00-10:00 ns ut asd; waive 1; delay 1 late=60",
           "applied 7.50; below_minimum D2; none; balance 100.00"},
          {"a delay after a part", "08:00-10:00 ns ut asd; waive 1 2.50; delay 1 late=60",
           "applied 2.50; honoured 5.00; honoured 5.00; balance 95.00"},
          {"a delay that is not paid out yet",
           "08:00-10:00 ns ut asd; delay 1 late=60; waive 1; payouts",
           "honoured 7.50; applied 7.50; cancelled 0.00; honoured 0.00; balance 100.00"},
          {"a delay that is",
           "iban NL91ABNA0417164300; 08:00-10:00 ns ut asd; delay 1 late=60; send 1; waive 1",
           "honoured 7.50; applied 7.50; honoured 0.00; balance 92.50"},
      });
}

TEST(R5, AWaiverAboveTheLimitWaitsForASecondPerson) {
  ExpectRows(
      {.given = "08:00 in ns ut; 15:00", .then = "balance", .tariff = {kLimitOfTen}},
      {
          {"held", "waive 1; waive 1 1.00", "held 20.00; wrong_state R5; balance 80.00"},
          {"approved", "waive 1; second 1 who=bram; entries 5",
           "held 20.00; applied 20.00; waiver 20.00 by anna, approved by bram; balance 100.00"},
          {"after a late tap", "waive 1; 08:30 out ns asd; balance; second 1 who=bram",
           "held 20.00; balance 92.50; applied 20.00; balance 100.00"},
          {"rejected", "waive 1; turn-down 1; waive 1 1.00",
           "held 20.00; rejected 20.00; applied 1.00; balance 81.00"},
          {"parts add up", "waive 1 10.00; waive 1 0.01",
           "applied 10.00; held 0.01; balance 90.00"},
          {"its trip is dropped",
           "waive 1; 2024-03-09 forget-travel 2024-03-08; second 1 who=bram; turn-down 1",
           "held 20.00; too_late R5; rejected 20.00; balance 80.00"},
      });
}

TEST(R5, TwoHalvesCostOneFare) {
  ExpectRows(
      {.given = "07:00 replace; card 1; 08:00 in ns ut; card 2", .then = "15:00 trips"},
      {
          {"the check-in pays", "08:30 out ns asd; 15:00 join 1 2",
           "applied 32.50; missing_check_out 7.50, missing_check_in 0.00"},
          {"in either order, and while it is open", "08:30 out ns asd; join 2 1",
           "applied 32.50; missing_check_out 7.50, missing_check_in 0.00"},
          {"the check-out pays the rest", "10:00 out ns es; join 1 2",
           "applied 18.80; missing_check_out 20.00, missing_check_in 1.20"},
          {"the real check-out comes", "08:30 out ns asd; 15:00 join 1 2; card 1; 08:20 out ns amf",
           "applied 32.50; complete 4.50, missing_check_in 0.00"},
          {"once", "08:30 out ns asd; join 1 2; join 1 2",
           "applied 32.50; already_claimed R5; missing_check_out 7.50, missing_check_in 0.00"},
          {"no claim can name another station",
           "08:30 out ns asd; 15:00 join 1 2; card 1; claim 1 amf",
           "applied 32.50; already_claimed R5; missing_check_out 7.50, missing_check_in 0.00"},
          {"another operator", "08:30 out arriva asd; join 1 2",
           "not_eligible T5; missing_check_out 20.00, missing_check_in 20.00"},
          {"too long after", "14:01 out ns asd; join 1 2",
           "not_eligible T5; missing_check_out 20.00, missing_check_in 20.00"},
          {"before the check-in", "07:30 out ns asd; join 1 2",
           "not_eligible R5; missing_check_in 20.00, missing_check_out 20.00"},
          {"two check-ins", "08:30 in ns asd; join 1 2",
           "not_eligible R5; missing_check_out 20.00, missing_check_out 20.00"},
          {"a whole trip", "08:10-08:30 ns ut asd; join 1 2",
           "trip_complete R5; missing_check_out 20.00, complete 7.50"},
      });
}

}  // namespace
}  // namespace tapledger
