#include "storage/buffer/write_buffer.h"

#include <map>
#include <random>

#include "absl/strings/str_format.h"
#include "storage/buffer/value_cache.h"
#include "tests/support/expect.h"

namespace tapledger::storage {
namespace {

// Of every shape that the slots and the sort tell apart.
std::string AnyKey(std::mt19937_64& random) {
  const uint64_t number = random() % 6000;
  switch (random() % 5) {
    case 0:
      return absl::StrFormat("a%016d", number * 1'234'567'891'234);
    case 1:
      return StrCat("a", number);
    case 2:
      return StrCat("b", std::string(20 + number % 50, '\0'),
                    number % 3 == 0 ? "" : StrCat(number));
    case 3:
      return StrCat("b", std::string(60, 'x'), number);
    default:
      std::string bytes = "c";
      for (std::mt19937 own(number); own() % 12 != 0;) bytes += static_cast<char>(own());
      return bytes;
  }
}

TEST(WriteBufferTest, KeepsManyMoreKeysThanItExpectsAndDrainsThemInOrder) {
  std::mt19937_64 random(1);
  WriteBuffer buffer(1 << 20, 0);
  std::map<std::string, std::string> model;
  std::map<std::string, std::string> halfway;
  constexpr Position kWrites = 40'000;
  for (Position position = 1; position <= kWrites; ++position) {
    const std::string key = AnyKey(random);
    const bool appends = model.contains(key) && random() % 2 == 0;
    const std::string value = StrCat(position, ";");
    buffer.Add(position, appends ? Operation::kAppend : Operation::kPut, HashedKey(key), value,
               false);
    model[key] = appends ? model[key] + value : value;
    if (position == kWrites / 2) halfway = model;
  }
  buffer.Settle();
  EXPECT_EQ(buffer.keys(), model.size());
  for (const auto& [key, value] : model) {
    std::string then;
    buffer.Get(HashedKey(key), kWrites / 2, then);
    ASSERT_EQ(then, halfway[key]);
  }
  std::vector<std::pair<const std::string, std::string>> drained;
  EXPECT_OK(buffer.Drain([&](string_view key, WriteBuffer::Found, string_view value) {
    drained.emplace_back(key, value);
    return absl::OkStatus();
  }));
  EXPECT_TRUE(std::equal(drained.begin(), drained.end(), model.begin(), model.end()));
}

// How many of `count` keys the cache still has, after each was written twice.
size_t KeptOf(size_t count, size_t max_keys, size_t value_bytes) {
  ValueCache cache(max_keys);
  const auto put = [&](size_t number, char fill, size_t bytes) {
    const std::string key = StrCat("a", number);
    cache.Put(HashedKey(key).hash, key, StrCat(key, std::string(bytes, fill)));
  };
  for (size_t number = 0; number < count; ++number) {
    put(number, 'o', 1);
    if (number % 2 == 1) put(number / 2, 'n', value_bytes);
  }
  for (size_t number = count / 2; number < count; ++number) put(number, 'n', value_bytes);
  size_t kept = 0;
  for (size_t number = 0; number < count; ++number) {
    const std::string key = StrCat("a", number);
    const std::optional<string_view> value = cache.Get(HashedKey(key).hash, key);
    if (!value) continue;
    ++kept;
    EXPECT_EQ(*value, StrCat(key, std::string(value_bytes, 'n')));
  }
  return kept;
}

TEST(ValueCacheTest, GrowsToItsLimitAndNeverGivesAnOldValue) {
  EXPECT_GT(KeptOf(20'000, 1'000'000, 50), 19'400);
  EXPECT_GT(KeptOf(20'000, 20'000, 50), 19'000);
  EXPECT_LT(KeptOf(20'000, 5000, 50), 6500);
  EXPECT_LT(KeptOf(20'000, 20'000, 300), 10'000);
  EXPECT_EQ(KeptOf(10, 20'000, 70'000), 0);
}

}  // namespace
}  // namespace tapledger::storage
