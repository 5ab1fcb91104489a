#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "common/text.h"
#include "server/feed_fares/amount.h"
#include "server/feed_fares/check/checks.h"

namespace tapledger {
namespace {

// No single fare is so many times the feed's middle one, unless its decimal point is missing.
constexpr int64_t kTimesTheMedian = 60;
// In these currencies, no network's lowest fare is above this many of the smallest unit.
constexpr string_view kLikeTheEuro = "AUD BRL CAD CHF EUR GBP ILS JPY NZD PLN SGD USD";
constexpr Cents kHighestLowestFare(6'000);

struct SingleFare {
  string_view id;
  Cents amount;
};

// The prices with which a journey can begin, other than those of passes, from low to high.
std::vector<SingleFare> SingleFares(const FeedFares& feed) {
  std::set<FeedRef> products;
  for (const FeedLegRule& rule : feed.leg_rules) {
    if (!rule.transfer_only) products.insert(rule.product);
  }
  std::vector<SingleFare> fares;
  for (const FeedRef ref : products) {
    const FeedProduct& product = feed.products[ref];
    if (product.ruled_out || SoundsLikePass(product.id) || SoundsLikePass(product.name)) continue;
    for (const FeedPrice& price : product.prices) fares.push_back({product.id, price.amount});
  }
  for (const FeedFare& fare : feed.fares) {
    if (!fare.id.empty() && !fare.ruled_out && !SoundsLikePass(fare.id))
      fares.push_back({fare.id, fare.amount});
  }
  std::ranges::stable_sort(fares, {}, &SingleFare::amount);
  return fares;
}

}  // namespace

void CheckAmounts(const FeedFares& feed, FareFindings& found) {
  const std::vector<SingleFare> fares = SingleFares(feed);
  if (fares.empty()) return;
  const auto report = [&](const SingleFare& fare, string_view why) {
    found.Add(FareFlaw::kUnusualFare,
              StrCat(Quoted(fare.id), " at ", FormatFeedAmount(feed, fare.amount), why));
  };
  for (const SingleFare& fare : fares) {
    if (fare.amount < kNoCents) report(fare, " pays the rider");
  }
  const auto lowest = std::ranges::upper_bound(fares, kNoCents, {}, &SingleFare::amount);
  if (lowest == fares.end()) {
    if (fares.back().amount == kNoCents)
      report(fares.back(), " is the highest, so all travel is free");
    return;
  }
  const bool all_high =
      absl::StrContains(kLikeTheEuro, feed.currency) && lowest->amount > kHighestLowestFare;
  const Cents median = lowest[(fares.end() - lowest - 1) / 2].amount;
  for (auto fare = lowest; fare != fares.end(); ++fare) {
    if (all_high || fare->amount.value >= median.value * kTimesTheMedian) {
      report(*fare, " is far above the usual: is its decimal point missing?");
    }
  }
}

}  // namespace tapledger
