#include "server/engine/schema/listings.h"

#include "server/engine/schema/network/exclusion_store.h"

namespace tapledger::listings {
namespace {

using storage::Reader;

template <typename Item>
Listing<Numbered<Item>> NumberedFrom(Table table, uint64_t first) {
  return {{Key(table, first).str(), Key(table).range().end},
          [](Reader& reader, string_view key, string_view value) {
            return Numbered<Item>{KeyParts(key).LongNumber(), Parse<Item>(reader, key, value)};
          }};
}

// The key ends in an account and a number, after the parts that were taken.
DocumentId RestAsDocument(KeyParts& parts) { return {parts.Text(), parts.Number()}; }

}  // namespace

Listing<std::string> Cards(string_view prefix, string_view from) {
  const std::string table = Key(Table::kAccounts).str();
  auto range = storage::KeyRange::WithPrefix(StrCat(table, prefix));
  range.begin = std::max(range.begin, StrCat(table, from));
  return {range, [](Reader&, string_view key, string_view) { return KeyParts(key).Text(); }};
}

Listing<Numbered<ReviewTap>> ReviewTaps(uint64_t first) {
  return NumberedFrom<ReviewTap>(Table::kReviewTaps, first);
}

Listing<TripId> UnpricedTrips() {
  return {Key(Table::kUnpricedTrips).range(), [](Reader&, string_view key, string_view) {
            KeyParts parts(key);
            return TripId{parts.Text(), parts.Time(), parts.Number()};
          }};
}

Listing<DocumentId> UnpaidBills() {
  return {Key(Table::kUnpaidBills).range(), [](Reader&, string_view key, string_view) {
            KeyParts parts(key);
            parts.Day();
            return RestAsDocument(parts);
          }};
}

Listing<DocumentId> WaitingPayouts() {
  return {Key(Table::kWaitingPayouts).range(), [](Reader&, string_view key, string_view) {
            KeyParts parts(key);
            return RestAsDocument(parts);
          }};
}

Listing<DocumentId> ClaimsIn(ClaimState state) {
  return {Key(Table::kClaimsByState, static_cast<uint32_t>(state)).range(),
          [](Reader&, string_view key, string_view) {
            KeyParts parts(key);
            parts.Number();
            parts.Day();
            return RestAsDocument(parts);
          }};
}

Listing<DocumentId> HeldAdjustments() {
  return {Key(Table::kHeldAdjustments).range(), [](Reader&, string_view key, string_view) {
            KeyParts parts(key);
            parts.Time();
            return RestAsDocument(parts);
          }};
}

Listing<BankBatch> BankBatches() { return {Key(Table::kBankBatches).range(), Parse<BankBatch>}; }

Listing<Exclusion> Exclusions() { return {Key(Table::kExclusions).range(), ParseExclusion}; }

Listing<Feed> Feeds() { return {Key(Table::kFeeds).range(), Parse<Feed>}; }

Listing<DenyChange> DeniedCards() {
  return {Key(Table::kDenyList).range(), [](Reader& reader, string_view key, string_view value) {
            return DenyChange{KeyParts(key).Text(), Parse<Denial>(reader, key, value)};
          }};
}

Listing<Numbered<DenyChange>> DenyChangesAfter(uint64_t changes) {
  return NumberedFrom<DenyChange>(Table::kDenyChanges, changes + 1);
}

}  // namespace tapledger::listings
