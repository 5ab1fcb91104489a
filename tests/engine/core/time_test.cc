#include <atomic>

#include "server/engine/jobs/retention.h"
#include "server/engine/schema/sequences.h"
#include "server/rules/model/history.h"
#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

TEST(Timers, EndATripAfterARestartWithNoFurtherTap) {
  Office office;
  office.Travel("a", "08:00 in ns ut");
  EXPECT_OK(office.engine().Checkpoint());
  office.Travel("b", "09:00 in ns ut");
  office.Restart();
  office.AdvanceTo(At("14:00"));
  EXPECT_EQ(office.Summary("a"), "open 0");
  office.AdvanceTo(At("14:00:01"));
  EXPECT_EQ(office.Summary("a"), "missing_check_out 2000");
  EXPECT_EQ(office.Summary("b"), "open 0");
  office.AdvanceTo(At("15:00:01"));
  EXPECT_EQ(office.Summary("b"), "missing_check_out 2000");
}

TEST(Sequences, ShowEachGapOnceAcrossBlocksAndEpochs) {
  Office office;
  office.Run([](Transaction& transaction) {
    for (const uint64_t sequence : {3, 1, 1023, 1024, 5000, 4})
      EXPECT_TRUE(transaction.seen_taps().Mark(transaction.store(), {"bus", sequence}));
    EXPECT_FALSE(transaction.seen_taps().Mark(transaction.store(), {"bus", 1024}));
    EXPECT_TRUE(transaction.seen_taps().Mark(transaction.store(), {"bus", 3, 1}));
    std::vector<std::string> gaps;
    // One at a time, as pages of one would.
    for (SequenceGap after;;) {
      const size_t before = gaps.size();
      transaction.seen_taps().ForEachGap(
          transaction.store(), "", SequenceGap(after), [&](const SequenceGap& gap) {
            gaps.push_back(StrCat(gap.epoch, ":", gap.first, "-", gap.last));
            after = gap;
            return false;
          });
      if (gaps.size() == before) break;
    }
    EXPECT_THAT(gaps, ElementsAre("0:2-2", "0:5-1022", "0:1025-4999", "1:1-2"));
  });
}

void Commute(Office& office, const std::string& card, Date from, Date until, Days every) {
  for (Date date = from; date < until; date += every) {
    const std::string day = FormatDate(date);
    office.Travel(card, StrCat(day, " 08:00 in ns ut;", day, " 08:30 out ns ht;", day,
                               " 08:40 in ns ht;", day, " 09:00 out ns ehv"));
  }
}

TEST(Retention, DropsTravelAndLaterMoneyWhileTheBooksBalance) {
  Office office;
  office.Open("a");
  office.Give("a", "dal-vrij-oost");
  office.Travel("dormant", "2024-01-02 08:00 in ns ut");
  Commute(office, "a", Day("2024-01-02"), Day("2024-05-01"), Days(3));
  const int64_t balance = office.Balance("a");
  const auto sweep = [&](const char* now) {
    office.AdvanceTo(At(now));
    EXPECT_OK(DropOldRecords(office.engine(), {2, 24}, [] { return true; }));
    EXPECT_EQ(office.Faults(), "");
  };

  sweep("2024-05-10 12:00");
  EXPECT_EQ(office.TripsOf("a").front().start(), At("2024-03-11 08:00"));
  EXPECT_EQ(office.Summary("dormant"), "");
  office.Read("dormant", [](const AccountContext& context) {
    EXPECT_THAT(Encode(context.account), testing::Not(HasSubstr("ut")));
  });
  EXPECT_EQ(office.Balance("a"), balance);
  // A late tap near the cut is still priced by its journey.
  office.Travel("a", "2024-03-14 07:20 in ns asd; 2024-03-14 07:50 out ns ut");
  EXPECT_EQ(office.Balance("a"), balance + 1450 - 1940);

  sweep("2027-06-01 12:00");
  office.Read("a", [](const AccountContext& context) {
    ForEachEntry(context, 1, [](const Entry& entry) {
      ADD_FAILURE() << "entry " << entry.number << " is still there";
      return false;
    });
    EXPECT_EQ(context.records.ReadOrder(1).product, "");
  });
  office.Travel("a", "2027-06-01 13:00 in ns ut; 2027-06-01 13:30 out ns asd");
  EXPECT_EQ(office.Summary("a"), "complete 750");
  EXPECT_EQ(office.Balance("a"), balance + 1450 - 1940 - 750);
  EXPECT_EQ(office.Faults(), "");
}

TEST(Retention, ADroppedCheckInIsNotChargedAgainAfterARepricing) {
  Office office;
  office.Travel("a", "10:00 in ns ut");
  office.AdvanceTo(At("2025-09-05 12:00"));
  EXPECT_OK(DropOldRecords(office.engine(), {18, 96}, [] { return true; }));
  office.Open("a", CardKind::kPersonal, 0);
  office.Travel("a", "2025-09-05 13:00 in ns ut; 2025-09-05 13:30 out ns asd");
  EXPECT_EQ(office.Balance("a"), -2000 - 750);
  EXPECT_EQ(office.Faults(), "");
}

TEST(History, KeepsTheAccountSmallHoweverLongItGrows) {
  Office office;
  const auto size = [&] {
    size_t bytes = 0;
    office.Read("a",
                [&](const AccountContext& context) { bytes = Encode(context.account).size(); });
    return bytes;
  };
  Commute(office, "a", Day("2024-01-02"), Day("2024-01-05"), Days(1));
  const size_t early = size();
  Commute(office, "a", Day("2024-01-05"), Day("2024-05-01"), Days(1));
  EXPECT_LE(size(), early + 10);
}

// An engine whose wall clock the test sets.
class WallClockTest : public testing::Test {
 protected:
  Instant Now() {
    Instant now;
    EXPECT_OK(engine_->Run([&](Transaction& transaction) { now = transaction.now(); }, true));
    return now;
  }

  TapAnswer Send(const std::string& text) {
    Tap tap = TapOf(text);
    TapAnswer answer;
    EXPECT_OK(
        engine_->Run([&](Transaction& transaction) { answer = SubmitTap(transaction, "a", tap); }));
    return answer;
  }

  TemporaryFolder folder_ = TemporaryFolder::Make().value();
  std::atomic<Instant> wall_ = At("08:00");
  std::unique_ptr<Engine> engine_ = Engine::Open({.store = {.folder = folder_.path()},
                                                  .wall_clock = [this] { return wall_.load(); },
                                                  .first_tariff = TariffWith()})
                                        .value();
};

TEST_F(WallClockTest, AJumpEitherWayMovesNoMoney) {
  EXPECT_TRUE(Send("08:00 in ns ut").verdict.ok());
  wall_ = At("2031-01-01 00:00");
  EXPECT_LT(Now(), At("08:01")) << "a leap ahead would end trips, issue bills and drop history";
  wall_ = At("2019-01-01 00:00");
  EXPECT_GE(Now(), At("08:00"));
  wall_ = At("08:30");
  const TapAnswer answer = Send("08:30 out ns asd");
  EXPECT_TRUE(answer.verdict.ok());
  EXPECT_EQ(answer.balance.value, -750);
}

}  // namespace
}  // namespace tapledger
