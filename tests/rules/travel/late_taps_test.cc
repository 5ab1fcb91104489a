// The limits on one card's late taps.

#include "server/rules/travel/late_taps.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "tests/support/rules/example.h"
#include "tests/support/rules/memory_account.h"
#include "tests/support/rules/script.h"

namespace tapledger {
namespace {

size_t CountQuarantined(const std::vector<Verdict>& verdicts) {
  return std::count_if(verdicts.begin(), verdicts.end(),
                       [](const Verdict& it) { return it.outcome == Outcome::kQuarantined; });
}

TEST(Limits, AHundredTapsFitInOneInstant) {
  struct Case {
    const char* name;
    size_t taps;
    TapLimits limits;
    size_t quarantined;
  };
  const std::vector<Case> cases = {{"a hundred", 100, TapLimits::kApply, 0},
                                   {"one more", 101, TapLimits::kApply, 1},
                                   {"run again by staff", 105, TapLimits::kWaive, 0}};
  const Tap tap = TapsIn("08:00 in ns ut")[0];
  for (const Case& it : cases) {
    for (const std::string how : {"in a batch", "one by one", "during a backlog"}) {
      SCOPED_TRACE(StrCat(it.name, ", ", how));
      MemoryAccount account;
      ASSERT_EQ(Play(account, "08:30 out ns asd"), "");
      account.PauseBacklog(how == "during a backlog");
      if (how == "during a backlog")
        account.account().backlog = {tap.reading.time, RevisionCause::kTariff};
      std::vector<Verdict> verdicts;
      if (how == "in a batch") verdicts = account.SendLate(std::vector(it.taps, tap), it.limits);
      while (verdicts.size() < it.taps) verdicts.push_back(account.Send(tap, it.limits));
      EXPECT_EQ(CountQuarantined(verdicts), it.quarantined);
      EXPECT_EQ(account.account().taps, 1 + it.taps - it.quarantined);
      account.PauseBacklog(false);
      EXPECT_EQ(Play(account, "reprice; trips"), "complete 7.50");
    }
  }
}

TEST(Limits, OnlyWorkBeyondThreeHundredRecordsATapCountsTowardsTheDaysLimit) {
  struct Case {
    const char* name;
    uint64_t work;
    const char* script;
    const char* answers;
  };
  const std::vector<Case> cases = {
      {"a record is left", 600'599, "08:00 in ns ut", "complete 7.50"},
      {"none is left", 600'600, "08:00 in ns ut", "quarantined T3; missing_check_in 20.00"},
      {"the end of the travel date", 600'600, "2024-03-05 03:59; 2024-03-04 08:00 in ns ut",
       "quarantined T3; missing_check_in 20.00"},
      {"the next travel date", 600'600, "2024-03-05 04:00; 2024-03-04 08:00 in ns ut",
       "complete 7.50"},
      {"run again by staff", 600'600, "08:00 in ns ut retry", "complete 7.50"},
      {"it may repeat the last tap", 600'600, "08:29 in ns ut", "complete 7.50"},
      {"too early for that", 600'600, "08:28:59 in ns ut",
       "quarantined T3; missing_check_in 20.00"},
      {"a tap in order", 600'600, "09:00 in ns ut", "missing_check_in 20.00, open 0.00"}};
  for (const Case& it : cases) {
    MemoryAccount account;
    ASSERT_EQ(Play(account, "08:30 out ns asd"), "");
    ChargeLateWork(account.context(), it.work, 2);
    EXPECT_EQ(Play(account, StrCat(it.script, "; trips")), it.answers) << it.name;
  }
}

TEST(Limits, ALateTapThatWouldRepriceTooMuchIsQuarantined) {
  struct Case {
    const char* name;
    uint64_t work_factor;
    TapLimits limits;
    size_t quarantined;
  };
  const std::vector<Case> cases = {{"a real card", 1, TapLimits::kApply, 0},
                                   {"a thousand times the work", 1000, TapLimits::kApply, 1},
                                   {"run again by staff", 1000, TapLimits::kWaive, 0}};
  for (const Case& it : cases) {
    SCOPED_TRACE(it.name);
    // The readers know no direction, so one more tap at the start turns every later tap around.
    MemoryAccount account;
    for (int minute = 10; minute < 1200; minute += 10) {
      const char* const stop = minute % 20 == 0 ? "akker" : "dijk";
      ASSERT_EQ(
          Play(account, StrCat(minute / 60, ":", minute % 60 / 10, "0 tap connexxion 1 ", stop)),
          "");
    }
    account.records().MultiplyWork(it.work_factor);
    EXPECT_EQ(CountQuarantined(account.SendLate(TapsIn("00:00 tap connexxion 1 akker"), it.limits)),
              it.quarantined);
    // The 120 taps make sixty complete trips; without the first, the last is left open.
    EXPECT_EQ(account.Trips().back().status,
              it.quarantined == 0 ? TripStatus::kComplete : TripStatus::kOpen);
    EXPECT_EQ(account.Faults(), "");
  }
}

TEST(Limits, ABatchIsQuarantinedOnceTheDaysWorkIsUsedUp) {
  MemoryAccount account;
  ASSERT_EQ(Play(account, "12:00 out ns asd"), "");
  ChargeLateWork(account.context(), kMaxLateWorkPerDay, 0);
  EXPECT_EQ(CountQuarantined(account.SendLate(TapsIn("08:00-08:30 ns ut asd"))), 2);
}

}  // namespace
}  // namespace tapledger
