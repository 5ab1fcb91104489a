#include "server/tariff_files/feed/settings.h"

#include <algorithm>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "common/status.h"
#include "common/text.h"
#include "server/feed_fares/amount.h"

namespace tapledger {
namespace {

// The row with this id, or else the first whose id differs from it only in case.
template <typename Row>
absl::StatusOr<FeedRef> RowNamed(const std::vector<Row>& rows, const std::string& id,
                                 string_view noun) {
  FeedRef found = 0;
  for (FeedRef ref = 1; ref < rows.size(); ++ref) {
    if (rows[ref].id == id) return ref;
    if (found == 0 && absl::EqualsIgnoreCase(rows[ref].id, id)) found = ref;
  }
  if (found == 0) return Invalid("the feed has no ", noun, " ", Quoted(id));
  return found;
}

absl::Status RuleOut(const std::string& id, FeedFares& feed) {
  if (feed.version == FaresVersion::kV1) {
    TL_ASSIGN_OR_RETURN(const FeedRef fare, RowNamed(feed.fares, id, "fare"));
    feed.fares[fare].ruled_out = true;
  } else {
    TL_ASSIGN_OR_RETURN(const FeedRef product, RowNamed(feed.products, id, "fare product"));
    feed.products[product].ruled_out = true;
  }
  return absl::OkStatus();
}

absl::Status OverrideFare(const AmountOverride& change, FeedRef category, FeedFares& feed) {
  TL_ASSIGN_OR_RETURN(const FeedRef ref, RowNamed(feed.fares, change.product, "fare"));
  if (!change.medium.empty()) return Invalid("a fare of Fares v1 has no price by medium");
  if (change.amount < kNoCents) return Invalid("a fare of Fares v1 cannot be negative");
  FeedFare& fare = feed.fares[ref];
  if (category == 0) {
    fare.amount = change.amount;
  } else {
    std::erase_if(fare.reductions,
                  [&](const FeedReduction& old) { return old.category == category; });
    fare.reductions.push_back({category, change.amount});
  }
  return absl::OkStatus();
}

// The places of the prices that an override is about. Without a category those are the full fares,
// if the product has any.
std::vector<size_t> PickPrices(const FeedFares& feed, const std::vector<FeedPrice>& prices,
                               FeedRiders riders) {
  const auto is_full = [&](const FeedPrice& it) { return !IsConcession(feed, it.category); };
  const bool has_full = std::ranges::any_of(prices, is_full);
  std::vector<size_t> picked;
  for (size_t i = 0; i < prices.size(); ++i) {
    const bool by_category = riders.category != 0 ? prices[i].category == riders.category
                                                  : !has_full || is_full(prices[i]);
    if (by_category && (riders.medium == 0 || prices[i].medium == riders.medium))
      picked.push_back(i);
  }
  return picked;
}

// The cheapest price counts (G3), so one for more riders must give way to a higher one for some.
void MakeWayFor(const FeedFares& feed, const FeedPrice& set, std::vector<FeedPrice>& prices) {
  for (FeedPrice& other : prices) {
    const bool rival = other.category == set.category || !IsConcession(feed, other.category);
    if (rival && other.amount < set.amount) other.except.push_back({set.category, set.medium});
  }
}

absl::Status OverrideProduct(const AmountOverride& change, FeedRef category, FeedFares& feed) {
  TL_ASSIGN_OR_RETURN(const FeedRef ref, RowNamed(feed.products, change.product, "fare product"));
  FeedRef medium = 0;
  if (!change.medium.empty()) {
    TL_ASSIGN_OR_RETURN(medium, RowNamed(feed.media, change.medium, "fare medium"));
  }
  std::vector<FeedPrice>& prices = feed.products[ref].prices;
  std::vector<size_t> picked = PickPrices(feed, prices, {category, medium});
  if (picked.empty()) {
    picked.push_back(prices.size());
    prices.push_back({.category = category, .medium = medium});
  }
  for (const size_t i : picked) prices[i].amount = change.amount;
  for (const size_t i : picked) MakeWayFor(feed, prices[i], prices);
  return absl::OkStatus();
}

absl::Status Override(const AmountOverride& change, FeedFares& feed) {
  if (change.amount > kMaxFeedAmount || change.amount < -kMaxFeedAmount)
    return Invalid("the amount for ", Quoted(change.product), " is too large for a fare");
  FeedRef category = 0;
  if (!change.category.empty()) {
    TL_ASSIGN_OR_RETURN(category, RowNamed(feed.categories, change.category, "rider category"));
  }
  return feed.version == FaresVersion::kV1 ? OverrideFare(change, category, feed)
                                           : OverrideProduct(change, category, feed);
}

}  // namespace

void ApplyFareSettings(const FeedFareSettings& settings, FeedFares& feed, Findings& findings) {
  for (const std::string& id : settings.ruled_out)
    findings.Check(Within(settings.where, RuleOut(id, feed)));
  for (const AmountOverride& change : settings.overrides)
    findings.Check(Within(settings.where, Override(change, feed)));
}

}  // namespace tapledger
