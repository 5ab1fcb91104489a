#include "server/feed_fares/check/check_prices_v2.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "common/text.h"
#include "common/units.h"
#include "server/feed_fares/amount.h"
#include "server/feed_fares/check/checks.h"

namespace tapledger {
namespace {

struct OpenPrice {
  FeedRef product;
  FeedPrice price;
};

// The prices that are open to one rider, from low to high.
std::vector<OpenPrice> OpenPrices(const FeedFares& feed, const LegRuleRows& rules, FeedRef category,
                                  FeedRef medium) {
  std::vector<OpenPrice> open;
  for (const uint32_t row : rules) {
    const FeedRef product = feed.leg_rules[row].product;
    for (const FeedPrice& price : feed.products[product].prices) {
      if (IsOpenTo(feed, price, category, medium)) open.push_back({product, price});
    }
  }
  std::stable_sort(open.begin(), open.end(), [](const OpenPrice& a, const OpenPrice& b) {
    return a.price.amount < b.price.amount;
  });
  return open;
}

// A concession beside the full fare is meant to be, so only prices of one sort are compared.
const OpenPrice* DearerRival(const FeedFares& feed, const std::vector<OpenPrice>& open) {
  const auto rival = std::ranges::find_if(open, [&](const OpenPrice& other) {
    return other.price.amount != open[0].price.amount &&
           IsConcession(feed, other.price.category) == IsConcession(feed, open[0].price.category);
  });
  return rival == open.end() ? nullptr : &*rival;
}

bool IsTransferSupplement(const FeedFares& feed, FeedRef product) {
  return std::ranges::any_of(feed.transfer_rules, [&](const FeedTransferRule& rule) {
    return rule.product == product && rule.type != FareTransferType::kReplacesFirstLeg;
  });
}

void CheckCheapest(const FeedFares& feed, const SampleRide& ride,
                   const std::vector<OpenPrice>& open, FareFindings& found) {
  const auto& [product, price] = open[0];
  const OpenPrice* rival = DearerRival(feed, open);
  if (rival != nullptr) {
    found.Add(FareFlaw::kTwoPrices,
              StrCat(DescribePrice(feed, product, price), " and ",
                     DescribePrice(feed, rival->product, rival->price)),
              DescribeRide(feed, ride));
  }
  // A free pass for one category is how feeds say that it rides free.
  if (price.amount == kNoCents && IsConcession(feed, price.category)) return;
  if (SoundsLikePass(feed.products[product].id) || SoundsLikePass(feed.products[product].name) ||
      (rival != nullptr && price.amount != kNoCents && IsTransferSupplement(feed, product))) {
    found.Add(FareFlaw::kPassWins, DescribePrice(feed, product, price), DescribeRide(feed, ride));
  }
}

}  // namespace

void CheckPricesV2(const FeedFares& feed, const SampleRide& ride, const LegRuleRows& rules,
                   std::span<const FeedRef> default_media, FareFindings& found) {
  std::vector<bool> category_can_pay(feed.categories.size());
  std::vector<bool> medium_can_pay(feed.media.size());
  for (FeedRef category = 0; category < feed.categories.size(); ++category) {
    for (FeedRef medium = 0; medium < feed.media.size(); ++medium) {
      const std::vector<OpenPrice> open = OpenPrices(feed, rules, category, medium);
      if (open.empty()) continue;
      category_can_pay[category] = true;
      medium_can_pay[medium] = true;
      CheckCheapest(feed, ride, open, found);
    }
  }

  const auto report = [&](string_view rider) {
    found.Add(FareFlaw::kRiderWithoutFare,
              StrCat(rider, " on ", DescribeNetworkOf(feed, ride.route)), DescribeRide(feed, ride));
  };
  for (FeedRef category = 0; category < feed.categories.size(); ++category) {
    if (category_can_pay[category]) continue;
    report(category == 0 ? "a rider with no category"
                         : StrCat("category ", Quoted(feed.categories[category].id)));
  }
  for (FeedRef medium = 0; medium < feed.media.size(); ++medium) {
    // Cash makes no taps, unless the tariff says so.
    const bool taps = feed.media[medium].type != FareMediumType::kNone ||
                      std::ranges::count(default_media, medium) > 0;
    if (medium_can_pay[medium] || !taps) continue;
    report(medium == 0 ? "a tap with no medium" : StrCat("medium ", Quoted(feed.media[medium].id)));
  }
}

std::string DescribeNetworkOf(const FeedFares& feed, FeedRef route) {
  const FeedRef network = feed.routes[route].network;
  return network == 0 ? "routes in no network"
                      : StrCat("network ", Quoted(feed.networks[network].id));
}

std::string DescribePrice(const FeedFares& feed, FeedRef product, const FeedPrice& price) {
  return StrCat(Quoted(feed.products[product].id), " at ", FormatFeedAmount(feed, price.amount));
}

}  // namespace tapledger
