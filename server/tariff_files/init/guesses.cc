#include "server/tariff_files/init/guesses.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "server/feed_fares/route_types.h"
#include "server/tariff/terms.h"

namespace tapledger {
namespace {

std::string Slug(string_view text) {
  constexpr size_t kMaxLength = 40;
  std::string slug;
  for (const char c : text.substr(0, kMaxLength)) {
    if (absl::ascii_isalnum(c)) {
      slug += absl::ascii_tolower(c);
    } else if (!slug.empty() && slug.back() != '-') {
      slug += '-';
    }
  }
  if (slug.ends_with('-')) slug.pop_back();
  return slug;
}

bool HasLetter(string_view text) {
  return std::any_of(text.begin(), text.end(), absl::ascii_isalpha);
}

// Zero if it has no price for a rider without a category, with that medium.
Cents FullPrice(const FeedFares& feed, const FeedProduct& product, FeedRef medium) {
  Cents highest;
  for (const FeedPrice& price : product.prices) {
    const bool open = (price.category == 0 || feed.categories[price.category].is_default) &&
                      (price.medium == 0 || price.medium == medium);
    if (open) highest = std::max(highest, price.amount);
  }
  return highest;
}

Cents HighestFareWith(const FeedFares& feed, FeedRef medium) {
  std::map<std::array<FeedRef, 5>, Cents> cheapest;
  for (const FeedLegRule& rule : feed.leg_rules) {
    const Cents price = FullPrice(feed, feed.products[rule.product], medium);
    if (price == kNoCents || rule.transfer_only) continue;
    const std::array ride = {rule.network, rule.from_area, rule.to_area, rule.from_timeframe,
                             rule.to_timeframe};
    Cents& least = cheapest.try_emplace(ride, price).first->second;
    least = std::min(least, price);
  }
  Cents highest;
  for (const auto& [ride, price] : cheapest) highest = std::max(highest, price);
  return highest;
}

}  // namespace

std::vector<std::string> OperatorIdsFor(const std::vector<AgencySummary>& agencies) {
  std::vector<std::string> ids;
  for (const AgencySummary& agency : agencies) {
    std::string id = Slug(HasLetter(agency.id) ? agency.id : agency.name);
    if (id.empty()) id = "agency";
    const std::string stem = id;
    for (int number = 2; Contains(ids, id); ++number) id = StrCat(stem, "-", number);
    ids.push_back(std::move(id));
  }
  return ids;
}

Cents HighestSingleFare(const FeedFares& feed) {
  Cents highest = HighestFareWith(feed, LikelyMedium(feed, false));
  for (const FeedFare& fare : feed.fares) highest = std::max(highest, fare.amount);
  if (highest > kNoCents) return highest;
  // Every price is for a category that is not the default.
  for (const FeedLegRule& rule : feed.leg_rules) {
    for (const FeedPrice& price : feed.products[rule.product].prices) {
      highest = std::max(highest, price.amount);
    }
  }
  return highest;
}

FeedRef LikelyMedium(const FeedFares& feed, bool bank_card) {
  std::vector<size_t> prices(feed.media.size());
  for (const FeedProduct& product : feed.products) {
    for (const FeedPrice& price : product.prices) ++prices[price.medium];
  }
  if (std::all_of(prices.begin() + 1, prices.end(), [](size_t count) { return count == 0; }))
    return 0;
  // A feed may give a reduced fare a medium of its own, so of its transit cards the dearest goes
  // first.
  std::vector<Cents> dearest(feed.media.size());
  for (FeedRef medium = 1; medium < feed.media.size(); ++medium)
    dearest[medium] = HighestFareWith(feed, medium);
  std::vector<std::set<FeedRef>> networks(feed.media.size());
  for (const FeedLegRule& rule : feed.leg_rules) {
    for (const FeedPrice& price : feed.products[rule.product].prices)
      networks[price.medium].insert(rule.network);
  }
  const auto fit = [&](FeedRef medium) {
    const FareMediumType type = feed.media[medium].type;
    return std::tuple(prices[medium] > 0, bank_card && type == FareMediumType::kBankCard,
                      type == FareMediumType::kTransitCard, type == FareMediumType::kBankCard,
                      type == FareMediumType::kTransitCard ? dearest[medium] : kNoCents,
                      networks[medium].size(), type != FareMediumType::kNone, prices[medium]);
  };
  FeedRef best = 1;
  for (FeedRef medium = 2; medium < feed.media.size(); ++medium) {
    if (fit(medium) > fit(best)) best = medium;
  }
  return best;
}

FeedRef LikelyGateNetwork(const FeedFares& feed, FeedRef agency) {
  std::vector<std::pair<size_t, size_t>> lines(feed.networks.size());
  for (const FeedRoute& route : feed.routes) {
    if (route.agency != agency) continue;
    auto& [gated, all] = lines[route.network];
    gated += IsRoadService(route.route_type) ? 0 : 1;
    ++all;
  }
  return std::max_element(lines.begin(), lines.end()) - lines.begin();
}

}  // namespace tapledger
