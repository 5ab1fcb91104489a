#include "server/engine/schema/sequences.h"

#include <map>
#include <random>
#include <set>

#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

using NumbersByDevice = std::map<std::string, std::set<uint64_t>>;

std::string ExpectedGaps(const NumbersByDevice& seen) {
  std::string text;
  for (const auto& [device, numbers] : seen) {
    uint64_t next = 1;
    for (const uint64_t number : numbers) {
      if (number > next) StrAppend(&text, device, ":", next, "-", number - 1, " ");
      next = number + 1;
    }
  }
  return text;
}

TEST(SequenceLog, KeepsEveryNumberThroughRestartsAndEmptying) {
  std::mt19937 random(1);
  Office office;
  NumbersByDevice seen;
  int emptied = 0;
  for (int round = 0; round < 8; ++round) {
    // Each flush counts towards a full log, so it is emptied within every few rounds.
    office.Run([&](Transaction& transaction) {
      for (int flush = 0; flush < 100 * round + 1; ++flush) {
        for (int i = 0; i < 5; ++i) {
          const std::string device =
              StrCat(std::string(random() % 2 * 30, 'x'), "bus", random() % 2);
          const uint64_t number = 1 + random() % 2500;
          ASSERT_EQ(transaction.seen_taps().Mark(transaction.store(), {device, number}),
                    seen[device].insert(number).second);
        }
        transaction.Flush();
        emptied += transaction.store().Get(Key(Table::kSequenceLog)).has_value() ? 0 : 1;
      }
    });
    if (round % 2 == 1) office.Restart();
    if (round == 2) {
      ASSERT_OK(office.engine().Checkpoint());
    }
    ASSERT_OK(office.engine().Read([&](Transaction& snapshot) {
      std::string gaps;
      snapshot.seen_taps().ForEachGap(snapshot.store(), "", {}, [&](const SequenceGap& gap) {
        StrAppend(&gaps, gap.device, ":", gap.first, "-", gap.last, " ");
        return true;
      });
      EXPECT_EQ(gaps, ExpectedGaps(seen));
      const auto& [device, numbers] = *seen.begin();
      for (uint64_t number = 1000; number < 1100; ++number) {
        EXPECT_EQ(snapshot.seen_taps().Has(snapshot.store(), {device, number}),
                  numbers.contains(number));
      }
      return absl::OkStatus();
    }));
  }
  EXPECT_GT(emptied, 0);
}

}  // namespace
}  // namespace tapledger
