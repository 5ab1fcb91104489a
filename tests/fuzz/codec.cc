// The codec, on the records and pages of an account.

#include "codec/codec.h"

#include <array>
#include <optional>

#include "common/check.h"
#include "server/engine/schema/accounts/account_codec.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "server/rules/model/documents.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

// Gives every field a value that is not zero, and every list one item.
template <typename T>
void FillFields(T& value) {
  if constexpr (codec::Record<T>) {
    std::apply([](auto&... field) { (FillFields(field), ...); }, value.Fields());
  } else if constexpr (codec::Text<T> || std::is_same_v<T, Name>) {
    value = T(string_view("text"));
  } else if constexpr (codec::List<T>) {
    FillFields(value.emplace_back());
  } else {
    value = codec::FromBits<T>(codec::Time<T> ? 3'419'000'000'000 : 2);
  }
}

template <typename T>
std::string FilledRecord() {
  T record{};
  FillFields(record);
  return Encode(record);
}

std::string FilledPage() {
  Page page;
  FillFields(page.start);
  FillFields(page.taps);
  FillFields(page.revisions);
  FillFields(page.entries);
  FillFields(page.events);
  return EncodeRewrittenPage(page);
}

std::string Packed(const Account& account) {
  Encoder encoder;
  EncodeAccount(account, encoder);
  return std::string(encoder.bytes());
}

std::string FilledAccount() {
  Account account;
  FillFields(account);
  account.fold.card_states[0].last.travel_class = TravelClass::kFirst;
  return Packed(account);
}

// These three decode the bytes, and encode the result again.

template <typename T>
std::optional<std::string> RewriteRecord(string_view bytes) {
  T record{};
  return Decode(bytes, record) ? std::optional(Encode(record)) : std::nullopt;
}

std::optional<std::string> RewriteAccount(string_view bytes) {
  AccountStart start;
  Account account;
  if (!DecodeAccountStart(bytes, start) || !DecodeAccount(bytes, account)) return std::nullopt;
  return Packed(account);
}

std::optional<std::string> RewritePage(string_view bytes) {
  (void)FirstStartOfPage(bytes);
  Page page;
  return DecodePage(bytes, page) ? std::optional(EncodeRewrittenPage(page)) : std::nullopt;
}

struct StoredKind {
  std::string (*filled)();
  std::optional<std::string> (*rewrite)(string_view);
};

template <typename T>
constexpr StoredKind kKindOf = {FilledRecord<T>, RewriteRecord<T>};
constexpr std::array kStoredKinds = {StoredKind{FilledPage, RewritePage},
                                     StoredKind{FilledAccount, RewriteAccount},
                                     kKindOf<Account>,
                                     kKindOf<Claim>,
                                     kKindOf<Bill>,
                                     kKindOf<Profile>};

void FuzzStoredBytes(string_view input) {
  const StoredKind& kind = kStoredKinds[TakeChoice(input, kStoredKinds.size())];
  const std::optional<std::string> first = kind.rewrite(input);
  if (!first) return;
  const std::optional<std::string> second = kind.rewrite(*first);
  TL_CHECK(second.has_value());
  // The first encoding wraps two times that are over a hundred million years apart.
  TL_CHECK(second == first || kind.rewrite(*second) == second);
}

Seeds StoredSeeds() {
  Seeds seeds;
  for (const StoredKind& kind : kStoredKinds) {
    TL_CHECK(kind.rewrite(kind.filled()) == kind.filled());
    seeds.push_back(WithChoice(seeds.size(), kind.filled()));
  }
  return seeds;
}

const FuzzTarget kCodec(FuzzStoredBytes, StoredSeeds);

}  // namespace
}  // namespace tapledger
