#include "server/rules/money/mandates.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "server/rules/money/return_reasons.h"

namespace tapledger {
namespace {

// Plays steps on a profile that has no mandate:
//   on DATE                   moves the clock, which starts on 2024-01-01
//   set IBAN [MANDATE DATE]   sets the bank details
//   old IBAN MANDATE DATE     the same as format 1 stored them
//   debit CREDITOR            puts it in a new batch for today; they are numbered from 1
//   collect N, cancel N, return N [CODE]
class MandateStory {
 public:
  explicit MandateStory(string_view script) {
    for (const string_view step : absl::StrSplit(script, "; ", absl::SkipEmpty())) {
      std::vector<std::string> words = absl::StrSplit(step, ' ');
      words.resize(4);
      Take(words);
    }
  }

  std::string Obstacle() const { return DebitObstacle(profile, Bill{.amount = Cents(750)}, today); }

  Profile profile;
  Date today = *ParseDate("2024-01-01");

 private:
  void Take(const std::vector<std::string>& words) {
    const std::string& verb = words[0];
    if (verb == "on") {
      today = *ParseDate(words[1]);
    } else if (verb == "set" || verb == "old") {
      Profile details{"", words[1], words[2], ParseDate(words[3]).value_or(Date())};
      if (verb == "set") details.history = HistoryAfterNewDetails(profile, details, today);
      profile = details;
    } else if (verb == "debit") {
      debited_.push_back(profile);
      NotePresented(profile, {static_cast<uint32_t>(debited_.size()), today, words[1]});
    } else {
      const int batch = std::stoi(words[1]);
      if (verb == "collect") NoteCollected(profile, batch);
      if (verb == "cancel") NoteNeverPresented(profile, batch);
      if (verb == "return") NoteReturned(profile, debited_[batch - 1], batch, words[2]);
    }
  }

  std::vector<Profile> debited_;
};

void ExpectObstacles(string_view given, const std::map<std::string, std::string>& cases) {
  for (const auto& [script, part] : cases) {
    const std::string obstacle = MandateStory(StrCat(given, "; ", script)).Obstacle();
    EXPECT_EQ(obstacle.empty(), part.empty()) << script << ": " << obstacle;
    EXPECT_THAT(obstacle, testing::HasSubstr(part)) << script;
  }
}

TEST(Mandates, AFinalReturnStopsDebitsUntilItsCauseIsMended) {
  for (const char* given : {"set A M1 2023-06-01; debit X", "old A M1 2023-06-01; debit X"}) {
    ExpectObstacles(given, {{"return 1", ""},
                            {"return 1 AM04", ""},
                            {"return 1 MD06", ""},
                            {"return 1 ZZ99", ""},
                            {"return 1 MD07", "MD07 (deceased): the card needs a new mandate"},
                            {"return 1 MD01; set A M1 2023-06-01", "MD01"},
                            {"return 1 MD01; set B M1 2023-06-01", "MD01"},
                            {"return 1 MD01; set A; set A M1 2023-06-01", "MD01"},
                            {"set A; return 1 MD01; set A M1 2023-06-01", "MD01"},
                            {"return 1 MD07; set A m1 2023-06-01", "MD07"},
                            {"return 1 MD07; set A M2 2023-06-01; set A M1 2023-06-01", "MD07"},
                            {"return 1 MD01; set A M2 2023-06-01", ""},
                            {"return 1 MD01; set A M1 2024-01-01", ""},
                            {"set A M2 2024-01-01; return 1 MD01", ""},
                            {"set A M1 2024-01-01; return 1 MD01", ""},
                            {"return 1 AC04", "AC04 (account closed): the card needs another IBAN"},
                            {"return 1 AC04; set A M1 2023-06-01", "AC04"},
                            {"return 1 AC04; set B M1 2023-06-01", ""},
                            {"return 1 AC04; set B M1 2023-06-01; set A M1 2023-06-01", "AC04"},
                            {"set B M1 2023-06-01; return 1 AC04", ""},
                            {"set B M1 2023-06-01; return 1 AC04; set A M1 2023-06-01", "AC04"},
                            {"return 1 AC05; set A M2 2023-06-01", "AC05"},
                            {"return 1 AC04; set A M2 2024-01-01", ""},
                            {"debit X; return 1 AC04; return 2 AC06; set A M1 2023-06-01", "AC04"},
                            {"return 1 AC06", "set the bank details again"},
                            {"return 1 AC06; set A M1 2023-06-01", ""}});
  }
}

TEST(Mandates, LapseAfter36MonthsWithoutADebit) {
  const std::string unknown = "the mandate is of 2023-06-01, and no debit on it is known";
  const std::map<std::string, std::string> cases = {
      {"on 2026-06-01", ""},
      {"on 2026-06-02", unknown},
      {"on 2026-01-01; set B M1 2023-06-01; on 2026-06-02", unknown},
      {"on 2027-01-02; set A M2 2027-01-02", ""},
      {"on 2025-03-03; debit X; on 2028-03-03", ""},
      {"on 2025-03-03; debit X; on 2028-03-04", "the mandate has not been used since 2025-03-03"},
      {"on 2025-03-03; debit X; return 1 AM04; on 2028-03-03", ""},
      {"on 2025-03-03; debit X; cancel 1; on 2027-01-02", unknown}};
  for (const char* given : {"set A M1 2023-06-01; ", "old A M1 2023-06-01; "}) {
    for (const auto& [script, why] : cases) {
      const MandateStory story(given + script);
      EXPECT_EQ(WhyLapsed(story.profile, story.today), why) << script;
    }
  }
}

TEST(Mandates, CarryTheFormerCreditorIdUntilADebitUnderTheNewOneIsCollected) {
  std::string many_returns = "debit X; collect 1";
  for (int batch = 2; batch < 30; ++batch) StrAppend(&many_returns, "; debit Y; return ", batch);
  const std::map<std::string, std::string> cases = {
      {"", ""},
      {"debit Y", ""},
      {"debit X", "X"},
      {"debit X; cancel 1", ""},
      {"debit X; collect 1; debit Y", "X"},
      {"debit X; collect 1; debit Y; collect 2", ""},
      {"debit X; debit Y; collect 2; collect 1", ""},
      {"debit X; collect 1; debit Y; collect 2; return 2", "X"},
      {"debit X; collect 1; set A M2 2024-01-01", ""},
      {many_returns, "X"}};
  for (const auto& [script, former] : cases) {
    const MandateStory story(StrCat("set A M1 2023-06-01; ", script));
    EXPECT_EQ(FormerCreditorId(story.profile, "Y"), former) << script;
    EXPECT_LE(story.profile.history.debits.size(), 12U);
  }
}

TEST(ReturnReasons, AreFourLettersAndDigitsInAnyCase) {
  EXPECT_EQ(ParseReasonCode(" ac04 ").value_or(""), "AC04");
  for (const char* text : {"", "AC4", "AC045", "AC 4", "deceased"}) {
    EXPECT_FALSE(ParseReasonCode(text).ok()) << text;
  }
}

TEST(ReturnReasons, StopAPayoutUnlessTheCauseIsOurs) {
  for (const char* code : {"", "AC04", "MD07", "MS03", "ZZ99"}) EXPECT_TRUE(StopsPayout(code));
  for (const char* code : {"AM04", "FF01", "TM01"}) EXPECT_FALSE(StopsPayout(code));
}

}  // namespace
}  // namespace tapledger
