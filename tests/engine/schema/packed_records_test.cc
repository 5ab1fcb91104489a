// The packed layouts must give back every field, whatever it holds.

#include <random>

#include "server/engine/schema/accounts/account_codec.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

// Changes about one in `odds` of the fields that `value` stores, at any depth.
template <typename T>
void Scramble(T& value, std::mt19937_64& random, uint64_t odds) {
  const bool hit = random() % odds == 0;
  if constexpr (codec::Record<T>) {
    std::apply([&](auto&... field) { (Scramble(field, random, odds), ...); }, value.Fields());
  } else if constexpr (codec::List<T>) {
    if (hit) value.resize(random() % 3);
    for (auto& item : value) Scramble(item, random, odds);
  } else if constexpr (codec::Text<T> || std::is_same_v<T, Name>) {
    if (hit)
      value =
          std::string(random() % 3 == 0 ? 0 : random() % 40, static_cast<char>('a' + random() % 2));
  } else if constexpr (std::is_same_v<T, bool>) {
    value = value != hit;
  } else if (hit) {
    const std::array<uint64_t, 4> choices{0, codec::ToBits(value) + 2, random() % 300,
                                          random() >> 24};
    value = codec::FromBits<T>(choices[random() % choices.size()]);
  }
}

// What real travel stores: the account after each tap, and the last page.
struct Stored {
  std::vector<Account> accounts;
  Page page;
};

Stored StoredTravel(CardKind kind) {
  Stored stored;
  Office office;
  office.Open("a", kind, kind == CardKind::kBank ? 0 : 10'000);
  for (const char* tap : {"08:00 in ns ut", "08:30 out ns asd", "09:00 in connexxion 1 akker",
                          "09:10 out connexxion 1 dijk"}) {
    office.Travel("a", tap);
    office.Change("a", [&](AccountContext& context) {
      stored.accounts.push_back(context.account);
      stored.page = context.records.ReadPage({});
    });
  }
  return stored;
}

TEST(PackedAccount, GivesBackEveryField) {
  std::mt19937_64 random(1);
  for (const CardKind kind : {CardKind::kPersonal, CardKind::kBank}) {
    for (const Account& usual : StoredTravel(kind).accounts) {
      for (int round = 0; round < 1500; ++round) {
        Account account = usual;
        if (round > 0) Scramble(account, random, round % 2 == 0 ? 100 : 8);
        Encoder encoder;
        EncodeAccount(account, encoder);
        const string_view bytes = encoder.bytes();
        if (round == 0) {
          EXPECT_LT(bytes.size(), Encode(account).size());
        }
        Account back;
        ASSERT_TRUE(DecodeAccount(bytes, back));
        ASSERT_EQ(Encode(back), Encode(account)) << round;
        AccountStart start;
        ASSERT_TRUE(DecodeAccountStart(bytes, start));
        ASSERT_EQ(Encode(start),
                  Encode(AccountStart{account.last_tap, account.due, account.wakes, account.page}));
        Account cut;
        ASSERT_FALSE(DecodeAccount(bytes.substr(0, 1 + random() % (bytes.size() - 1)), cut));
      }
      Account format_1;
      ASSERT_TRUE(DecodeAccount(Encode(usual), format_1));
      EXPECT_EQ(Encode(format_1), Encode(usual));
    }
  }
}

// As the engine adds them: each tap, and then its entries and its trip.
std::string WriteAsTravelled(const Page& page) {
  Encoder encoder;
  FactWriter writer(encoder);
  size_t entry = 0;
  for (size_t i = 0; i < page.taps.size(); ++i) {
    writer.Add(page.taps[i]);
    // A top-up and a deposit; a release and a fare; and so on.
    for (const size_t end = std::min(entry + (i == 2 ? 1 : 2), page.entries.size()); entry < end;) {
      writer.Add(page.entries[entry++]);
    }
    writer.Add(page.revisions[i]);
  }
  return std::string(encoder.bytes());
}

TEST(PackedFacts, GiveBackEveryField) {
  std::mt19937_64 random(1);
  const Page usual = StoredTravel(CardKind::kPersonal).page;
  ASSERT_EQ(usual.entries.size(), 7);
  ASSERT_EQ(usual.revisions.size(), usual.taps.size());
  const auto plain = [](const Page& it) { return Encode(it.taps, it.revisions, it.entries); };
  for (int round = 0; round < 5000; ++round) {
    Page page = usual;
    const uint64_t odds = round % 2 == 0 ? 100 : 10;
    for (Tap& tap : page.taps) Scramble(tap, random, odds);
    for (TripRevision& revision : page.revisions) Scramble(revision, random, odds);
    for (Entry& entry : page.entries) Scramble(entry, random, odds);
    Page back;
    ASSERT_TRUE(DecodePage(WriteAsTravelled(page), back));
    ASSERT_EQ(plain(back), plain(page)) << round;
  }
}

TEST(PackedFacts, AreRefusedWithoutTheirTap) {
  for (const FactTag tag : {FactTag::kPackedRevision, FactTag::kPackedFare}) {
    Page page;
    EXPECT_FALSE(DecodePage(Encode(tag) + std::string(20, '\x01'), page));
  }
}

}  // namespace
}  // namespace tapledger
