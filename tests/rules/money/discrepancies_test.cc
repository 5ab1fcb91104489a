// The rules cannot write these states, so each table first damages the account as release 1.0.0
// could have.

#include <gtest/gtest.h>

#include <functional>

#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"
#include "tests/rules/table.h"
#include "tests/support/rules/script.h"

namespace tapledger {
namespace {

template <typename Edit>
void Tamper(MemoryAccount& account, uint32_t number, Edit edit) {
  Claim claim = account.records().ReadClaim(number);
  edit(claim);
  account.records().Write(claim);
}

TEST(Discrepancies, TripsThatTheTariffNoLongerGives) {
  const auto dearer = [](MemoryAccount& account) {
    account.tariffs().Add(Instant(),
                          TariffWith({{R"(base_fare: "0.96")", R"(base_fare: "1.06")"}}));
  };
  ExpectRows({.given = "10:00-10:20 connexxion 1 akker dijk", .prepare = dearer},
             {
                 {"one", "verify; mend; balance",
                  "trip 1 is not booked as the taps and the tariff say; balance 97.35"},
             });
  ExpectRows({.given = "10:00-10:20 connexxion 1 akker dijk days=3", .prepare = dearer},
             {
                 {"several", "verify; mend; balance",
                  "trip 1 and 2 more are not booked as the taps and the tariff say; balance 92.05"},
             });
}

TEST(Discrepancies, AnOverdueTripWhoseTimerHasNotGoneOffIsNone) {
  MemoryAccount account;
  ASSERT_EQ(Play(account, "08:00 in ns ut"), "");
  account.context().now = At("15:00");
  EXPECT_EQ(account.Faults(), "");
}

// Takes claim 1's refund of 7.50 from the card, whatever became of it before.
void TakeRefundFromCard(MemoryAccount& account) {
  const uint32_t entry =
      Post(account.context(), {EntryKind::kClawBack, Book::kCard, Book::kRefunds, Cents(750)});
  Tamper(account, 1, [&](Claim& claim) {
    claim.postings.push_back({entry, Cents(-750)});
    claim.state = ClaimState::kClawedBack;
    claim.amount = kNoCents;
  });
}

TEST(Discrepancies, RefundsThatTheirClaimDoesNotAllow) {
  ExpectRows({.given = "08:00-10:00 ns ut asd; delay 1 late=60; send 1; claw-back 1",
              .prepare = TakeRefundFromCard},
             {
                 {"taken back twice", "verify; mend; balance",
                  "claim 1 was taken back twice, for 7.50; balance 85.00"},
             });
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd; delay 1 late=60",
       .prepare = TakeRefundFromCard,
       .then = "payouts; balance"},
      {
          {"taken back but still waiting", "verify; mend",
           "claim 1 refunds 0.00, but 7.50 waits to go to the bank; cancelled 0.00; balance 92.50"},
          {"an exclusion mends that too", "exclude ns-delay", "cancelled 0.00; balance 92.50"},
      });

  const auto overpay = [](MemoryAccount& account) {
    const uint32_t entry = Owe(account.context(), {.kind = EntryKind::kDelayRefund,
                                                   .debit = Book::kRefunds,
                                                   .amount = Cents(1),
                                                   .document = 1});
    Tamper(account, 1, [&](Claim& claim) {
      claim.postings.push_back({entry, Cents(1)});
      claim.amount += Cents(1);
    });
  };
  ExpectRows(
      {.given = "08:00-10:00 ns ut asd; delay 1 late=60", .prepare = overpay},
      {
          {"above the fare", "verify; mend; payouts",
           "claim 1 brings the refunds for trip 1 to 7.51, above its fare of 7.50; waiting 7.50"},
      });
  ExpectRows({.given = "08:00 ticket ns single 9.00 minutes=60", .prepare = overpay},
             {
                 {"above the ticket", "verify; mend; payouts",
                  "claim 1 refunds 0.01 more than was left of its ticket; waiting 9.00"},
             });
}

TEST(Discrepancies, AClosedAccountWithABalance) {
  for (const auto& [change, answers] :
       {std::pair(300, "it is closed, and 3.00 is not paid out; waiting 103.00"),
        std::pair(
            -300,
            "it is closed and owes 3.00, while its balance waits to be paid out; waiting 97.00")}) {
    MemoryAccount account;
    ASSERT_EQ(Play(account, "open personal 100.00; close"), "");
    Post(account.context(), {EntryKind::kRepricing, Book::kFares, Book::kCard, Cents(change)});
    const std::vector<Discrepancy> found = account.Discrepancies();
    ASSERT_EQ(found.size(), 1);
    Mend(account.context(), found[0], account.own_top_ups(), {}, "anna");
    EXPECT_EQ(StrCat(found[0].text, "; ", Play(account, "payouts")), answers);
  }
}

TEST(Discrepancies, OrdersThatOverlap) {
  const auto overlap = [](MemoryAccount& account) {
    Order order = account.records().ReadOrder(2);
    order.product = "dal-vrij-oost";
    account.records().Write(order);
    account.account().holdings.clear();
  };
  ExpectRows({.given = "order dal-vrij-oost month from=2024-03-15; buy altijd-voordeel-oost month "
                       "from=2024-04-01 price=60.00",
              .prepare = overlap},
             {
                 {"14 of 30 days", "verify; mend; payouts",
                  "order 2 pays again for 14 days that an earlier order of its product covers; "
                  "waiting 28.00"},
                 {"the earlier one was cancelled", "cancel 1; verify", "refund 120.00; none"},
                 {"it has lapsed", "2024-03-02 verify", "none"},
                 {"the later one was ended", "revoke 2; verify", "refund 0.00; none"},
                 {"it was ended after two of them",
                  "load 1; 2024-04-03 12:00 revoke 2; verify; mend; payouts",
                  "refund 0.00; order 2 pays again for 2 days that an earlier order of its product "
                  "covers; waiting 4.00"},
                 {"the earlier one is cancelled afterwards", "mend; cancel 1; end 2; verify",
                  "refund 92.00; refund 60.00; none"},
             });
}

TEST(Discrepancies, AReversalThatMayHaveMeantAnEarlierTopUp) {
  // The new card's own top-up of 5.00 is its entry 3, and so is the account's of 9.00.
  const auto reverse_the_later = [](MemoryAccount& account) {
    Page page = account.records().ReadPage({0});
    page.entries[2] = {.kind = EntryKind::kTopUp,
                       .debit = Book::kCash,
                       .credit = Book::kCard,
                       .amount = Cents(900),
                       .number = 3,
                       .card = 1};
    account.records().Rewrite({0}, page);
    account.account().balance += Cents(900);
    EXPECT_EQ(Play(account, "reverse 3; reverse 3 9.00"), "wrong_state A4");
    account.account().origin = Origin::kRaised;
    account.account().format_1_entries = account.account().entries;
  };
  ExpectRows({.given = "replace 1.00 1.00 5.00", .prepare = reverse_the_later, .then = "balance"},
             {
                 {"it needs a decision, and was right", "mend; verify; mend keep",
                  "entry 5 reversed the top-up of 9.00, but the card's earlier top-up of 5.00 has "
                  "the same number; balance 107.00"},
                 {"it was wrong", "mend correct", "balance 111.00"},
                 {"both were to be reversed", "reverse 3 5.00", "balance 102.00"},
             });
}

TEST(Discrepancies, AClaimThatMayRepeatAForgottenOne) {
  const auto forget_the_first = [](MemoryAccount& account) {
    Tamper(account, 1, [](Claim& claim) { claim.start = {}; });
    account.account().origin = Origin::kFormat1;
  };
  ExpectRows({.given = "08:00 ticket ns single 9.00 minutes=30; 2024-04-04; 2024-03-04 09:00 "
                       "ticket ns single 9.00 minutes=30",
              .prepare = forget_the_first,
              .then = "claims"},
             {
                 {"it needs a decision, and was other travel", "mend; verify; mend keep",
                  "claim 2 may be for the same travel as claim 1, whose departure had been "
                  "dropped; honoured 4.50, honoured 4.50"},
                 {"it was the same", "mend correct", "honoured 4.50, clawed_back 0.00"},
             });
  ExpectRows({.given = "08:00 ticket ns single 150.00 minutes=60; reject 1; 2024-04-04; 2024-03-04 "
                       "09:00 ticket ns single 150.00 minutes=60",
              .prepare = forget_the_first},
             {
                 {"a held one is refused", "mend correct; claims", "rejected 0.00, refused 0.00"},
             });
  ExpectRows({.given = "08:00 ticket ns single 9.00 minutes=30; 2024-04-03",
              .prepare = forget_the_first,
              .then = "verify"},
             {
                 {"within a month nothing had been dropped",
                  "09:00 ticket ns single 9.00 minutes=30", "honoured 4.50; none"},
                 {"another price", "2024-04-04; 2024-03-04 09:00 ticket ns single 8.00 minutes=30",
                  "honoured 4.00; none"},
                 {"another date", "2024-04-05; 2024-03-05 09:00 ticket ns single 9.00 minutes=30",
                  "honoured 4.50; none"},
             });
}

}  // namespace
}  // namespace tapledger
