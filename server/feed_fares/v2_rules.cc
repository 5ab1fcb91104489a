#include "server/feed_fares/v2_rules.h"

#include <algorithm>

namespace tapledger {
namespace {

using FieldValues = std::span<const FeedRef>;

// The values of a field that match a leg: its own, and the empty one if the feed has rule_priority
// or the column does not list one of its own.
FeedRefSet WithEmptyField(FieldValues own, const std::vector<bool>& listed, bool has_priority) {
  FeedRefSet values;
  bool empty_matches = has_priority;
  for (const FeedRef value : own) {
    if (value != 0 && listed[value]) {
      values.push_back(value);
    } else {
      empty_matches = true;
    }
  }
  if (empty_matches) values.push_back(0);
  return values;
}

}  // namespace

bool IsOpenTo(const FeedFares& feed, const FeedPrice& price, FeedRef category, FeedRef medium) {
  const auto has_rider = [&](const FeedRiders& riders) {
    return (riders.medium == 0 || riders.medium == medium) &&
           (riders.category == category || !IsConcession(feed, riders.category));
  };
  return has_rider({price.category, price.medium}) && std::ranges::none_of(price.except, has_rider);
}

const FeedPrice* CheapestOpenPrice(const FeedFares& feed, FeedRef product, FeedRef category,
                                   FeedRef medium) {
  const FeedPrice* cheapest = nullptr;
  for (const FeedPrice& price : feed.products[product].prices) {
    if (!IsOpenTo(feed, price, category, medium)) continue;
    if (cheapest == nullptr || price.amount < cheapest->amount) cheapest = &price;
  }
  return cheapest;
}

V2Rules::V2Rules(const FeedFares& feed)
    : listed_networks_(feed.networks.size()),
      listed_from_areas_(feed.areas.size()),
      listed_to_areas_(feed.areas.size()),
      listed_from_groups_(feed.leg_groups.size()),
      listed_to_groups_(feed.leg_groups.size()),
      filters_(feed.products.size()) {
  for (uint32_t row = 0; row < feed.leg_rules.size(); ++row) {
    const FeedLegRule& rule = feed.leg_rules[row];
    if (feed.products[rule.product].ruled_out) continue;
    legs_.Add(row, rule.network, rule.from_area, rule.to_area);
    listed_networks_[rule.network] = true;
    listed_from_areas_[rule.from_area] = true;
    listed_to_areas_[rule.to_area] = true;
  }
  for (uint32_t row = 0; row < feed.join_rules.size(); ++row)
    joins_.Add(row, feed.join_rules[row].from_stop, feed.join_rules[row].to_stop);
  for (uint32_t row = 0; row < feed.transfer_rules.size(); ++row) {
    const FeedTransferRule& rule = feed.transfer_rules[row];
    transfers_.Add(row, rule.from_group, rule.to_group);
    listed_from_groups_[rule.from_group] = true;
    listed_to_groups_[rule.to_group] = true;
    filters_[rule.filter_product] = true;
  }
}

LegRuleRows V2Rules::MatchLeg(const FeedFares& feed, FeedRef network, const FarePlace& from,
                              const FarePlace& to,
                              absl::FunctionRef<bool(const FeedLegRule&)> in_time) const {
  LegRuleRows rows;
  uint32_t highest = 0;
  const auto keep_highest = [&](uint32_t row) {
    const FeedLegRule& rule = feed.leg_rules[row];
    if (rule.priority < highest) return;
    if ((rule.from_timeframe != 0 || rule.to_timeframe != 0) && !in_time(rule)) return;
    if (rule.priority > highest) rows.clear();
    highest = rule.priority;
    rows.push_back(row);
  };
  const auto match = [&](FieldValues networks, FieldValues from_areas, FieldValues to_areas) {
    for (const FeedRef on : networks) {
      for (const FeedRef from_area : from_areas) {
        for (const FeedRef to_area : to_areas)
          std::ranges::for_each(legs_.Find(on, from_area, to_area), keep_highest);
      }
    }
  };

  const FieldValues networks(&network, 1);
  const bool has_priority = feed.has_rule_priority;
  // Without rule_priority, an exact match goes first.
  if (!has_priority) match(networks, from.areas, to.areas);
  if (rows.empty()) {
    match(WithEmptyField(networks, listed_networks_, has_priority),
          WithEmptyField(from.areas, listed_from_areas_, has_priority),
          WithEmptyField(to.areas, listed_to_areas_, has_priority));
  }
  return rows;
}

bool V2Rules::AppliesToNetwork(const FeedFares& feed, const FeedLegRule& rule,
                               FeedRef network) const {
  if (feed.products[rule.product].ruled_out) return false;
  return rule.network == network ||
         (rule.network == 0 && (feed.has_rule_priority || !listed_networks_[network]));
}

bool V2Rules::Joins(const FeedFares& feed, FeedRef from_network, FeedRef from_stop,
                    FeedRef to_network, FeedRef to_stop) const {
  if (feed.join_rules.empty() || from_stop == 0 || to_stop == 0) return false;
  const auto has_rule = [&](FeedRef from, FeedRef to) {
    return std::ranges::any_of(joins_.Find(from, to), [&](uint32_t row) {
      const FeedJoinRule& rule = feed.join_rules[row];
      return (rule.from_network == 0 || rule.from_network == from_network) &&
             (rule.to_network == 0 || rule.to_network == to_network);
    });
  };
  const auto station_of = [&](FeedRef stop) {
    return feed.stops[stop].parent != 0 ? feed.stops[stop].parent : stop;
  };
  const FeedRef from_station = station_of(from_stop);
  const FeedRef to_station = station_of(to_stop);
  return (from_station == to_station && has_rule(0, 0)) || has_rule(from_stop, to_stop) ||
         has_rule(from_station, to_stop) || has_rule(from_stop, to_station) ||
         has_rule(from_station, to_station);
}

}  // namespace tapledger
