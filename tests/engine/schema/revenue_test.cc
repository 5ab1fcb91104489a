#include "server/engine/schema/finance/revenue.h"

#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

std::string RevenueText(Office& office) {
  std::string text;
  EXPECT_OK(office.engine().Read([&](Transaction& snapshot) {
    ReadRevenue(
        snapshot.store(), Day("2024-03-04"), Day("2024-03-06"), [&](const RevenueOfDay& day) {
          for (const auto& [group, totals] : day) {
            StrAppend(&text, FormatDate(group.date).substr(8), " ", group.operator_id.view(), " ",
                      totals.all.trips, " ", totals.all.fares.value, ";");
          }
          return true;
        });
    return absl::OkStatus();
  }));
  return text;
}

// Fills the log with changes that cancel out.
void FillRevenueLog(Office& office) {
  office.Run([](Transaction& transaction) {
    for (uint32_t i = 0; i < kMaxRevenueChanges; ++i) {
      transaction.Count(RevenueChange{{{Day("2024-01-01"), "ns"}, {.trips = i % 2 == 0 ? 1 : -1}}});
    }
  });
  office.Run([](Transaction& transaction) {
    EXPECT_FALSE(transaction.store().Get(Key(Table::kRevenueLog)).has_value());
  });
}

TEST(RevenueTotals, AreTheSameWhetherOrNotTheLogWasEmptied) {
  Office office;
  office.Travel(
      "a",
      "08:00 in ns ut; 08:30 out ns asd; 2024-03-06 08:00 in ns ut; 2024-03-06 08:30 out ns asd");
  const std::string before = RevenueText(office);
  EXPECT_EQ(before, "04 ns 1 750;06 ns 1 750;");
  FillRevenueLog(office);
  EXPECT_EQ(RevenueText(office), before);

  office.Travel("b",
                "08:00 in ns ut; 08:30 out ns amf; 2024-03-05 08:00 in arriva ut; 2024-03-05 08:30 "
                "out arriva asd");
  const std::string after = "04 ns 2 1200;05 arriva 1 750;06 ns 1 750;";
  office.Restart();
  EXPECT_EQ(RevenueText(office), after);
  EXPECT_EQ(office.Faults(), "");
  EXPECT_OK(office.engine().Checkpoint());
  FillRevenueLog(office);
  EXPECT_EQ(RevenueText(office), after);
  EXPECT_EQ(office.Faults(), "");
}

TEST(RevenueTotals, AreHeldAgainstTheTripsAndTheBooks) {
  for (const auto& [figures, fault] : std::vector<std::pair<RevenueFigures, std::string>>{
           {{.fares = Cents(1)}, "the totals are not the sum of the trips"},
           {{.trips = 1}, "the totals are not the sum of the trips"},
           {{.product_sales = Cents(1)}, "the product sales are not those of the books"}}) {
    Office office;
    office.Travel("a", "08:00 in ns ut; 08:30 out ns asd");
    const RevenueChange wrong{{{Day("2024-03-04"), "ns"}, figures}};
    office.Run([&](Transaction& transaction) { transaction.Count(wrong); });
    EXPECT_THAT(office.Faults(),
                testing::HasSubstr("the revenue of 2024-03-04, operator \"ns\": " + fault));
  }
  Office office;
  office.Travel("a", "08:00 in ns ut; 08:30 out ns asd");
  office.Run([](Transaction& transaction) { transaction.store().Delete(Key(Table::kRevenueLog)); });
  EXPECT_THAT(office.Faults(), testing::HasSubstr("there are trips, but no totals"));
}

}  // namespace
}  // namespace tapledger
