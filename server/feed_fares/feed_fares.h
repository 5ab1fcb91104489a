// The fares of one GTFS feed, as they are stored in a tariff version. The records follow the feed's
// tables and keep its spelling. FareIndex compiles them for pricing.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "codec/codec.h"
#include "common/calendar.h"
#include "common/units.h"

namespace tapledger {

// A row of one of the tables with ids in FeedFares. Row 0 of each is blank, so that 0 stands for an
// empty field and can be looked up like any other.
using FeedRef = uint32_t;

// The limit on the rows of a table with ids. Three references fit in one word.
inline constexpr size_t kMaxFeedIds = size_t{1} << 21;

enum class FaresVersion : uint8_t { kNone, kV1, kV2 };

// The values of these three are those of the feed.
enum class FareMediumType : uint8_t { kNone, kPaperTicket, kTransitCard, kBankCard, kMobileApp };
enum class FareTransferType : uint8_t {
  kAddsTransfer,        // A + AB
  kAddsTransferAndLeg,  // A + AB + B
  kReplacesFirstLeg,    // AB
};
enum class DurationLimitType : uint8_t {
  kDepartureToArrival,
  kDepartureToDeparture,
  kArrivalToDeparture,
  kArrivalToArrival,
};

// Something of which only the id and the name matter, such as an area. The name may be empty.
struct FeedLabel {
  std::string id;
  std::string name;
  TL_FIELDS(id, name)
};

struct FeedCategory {
  std::string id;
  std::string name;
  bool is_default = false;
  TL_FIELDS(id, name, is_default)
};

struct FeedMedium {
  std::string id;
  std::string name;
  FareMediumType type{};
  TL_FIELDS(id, name, type)
};

struct FeedRoute {
  std::string id;
  // The long name, and the short one that a vehicle shows.
  std::string name;
  std::string short_name;
  FeedRef agency = 0;
  FeedRef network = 0;
  uint32_t route_type = 0;
  TL_FIELDS(id, name, short_name, agency, network, route_type)
};

// A stop, platform or station, with only the areas and the zone that the feed gives it directly.
struct FeedStop {
  std::string id;
  std::string name;
  FeedRef parent = 0;
  std::vector<FeedRef> areas;
  FeedRef zone = 0;
  bool is_station = false;
  // Set only if it is not the agency's, and the feed has timeframes.
  FeedRef time_zone = 0;
  TL_FIELDS(id, name, parent, areas, zone, is_station, time_zone)
};

// The stops at which some trip of a route calls, in order.
struct FeedPattern {
  FeedRef route = 0;
  std::vector<FeedRef> stops;
  TL_FIELDS(route, stops)
};

// A set of dates, from calendar.txt and calendar_dates.txt.
struct FeedService {
  std::string id;
  // Bit 0 is Monday. The days run from `first` up to and including `last`.
  uint8_t weekdays = 0;
  Date first;
  Date last;
  // Both are sorted.
  std::vector<Date> added;
  std::vector<Date> removed;
  TL_FIELDS(id, weekdays, first, last, added, removed)
};

// It includes its start and not its end.
struct FeedTimeframe {
  FeedRef group = 0;
  FeedRef service = 0;
  Duration start{};
  Duration end{};
  TL_FIELDS(group, service, start, end)
};

// The riders of one category with one medium. Zero stands for any.
struct FeedRiders {
  FeedRef category = 0;
  FeedRef medium = 0;
  TL_FIELDS(category, medium)
};

// A row of fare_products.txt.
struct FeedPrice {
  Cents amount;
  FeedRef category = 0;
  FeedRef medium = 0;
  // Those for whom the tariff has put a higher price in its place.
  std::vector<FeedRiders> except;
  TL_FIELDS(amount, category, medium, except)
};

struct FeedProduct {
  std::string id;
  std::string name;
  std::vector<FeedPrice> prices;
  // The tariff has taken it out of the leg rules (G3). A transfer rule may still charge it.
  bool ruled_out = false;
  TL_FIELDS(id, name, prices, ruled_out)
};

struct FeedLegRule {
  FeedRef product = 0;
  FeedRef group = 0;
  FeedRef network = 0;
  FeedRef from_area = 0;
  FeedRef to_area = 0;
  FeedRef from_timeframe = 0;
  FeedRef to_timeframe = 0;
  uint32_t priority = 0;
  bool transfer_only = false;
  TL_FIELDS(product, group, network, from_area, to_area, from_timeframe, to_timeframe, priority,
            transfer_only)
};

struct FeedJoinRule {
  FeedRef from_network = 0;
  FeedRef to_network = 0;
  // Both are set, or neither is.
  FeedRef from_stop = 0;
  FeedRef to_stop = 0;
  TL_FIELDS(from_network, to_network, from_stop, to_stop)
};

struct FeedTransferRule {
  FeedRef from_group = 0;
  FeedRef to_group = 0;
  FareTransferType type{};
  FeedRef product = 0;
  // For each of these two, zero means no limit.
  uint32_t transfer_count = 0;
  Duration duration_limit{};
  DurationLimitType duration_type{};
  FeedRef filter_product = 0;
  TL_FIELDS(from_group, to_group, type, product, transfer_count, duration_limit, duration_type,
            filter_product)
};

// A row of fare_rider_categories.txt. It holds from `first` through `last`, where those are set.
struct FeedReduction {
  FeedRef category = 0;
  Cents amount;
  Date first;
  Date last;
  TL_FIELDS(category, amount, first, last)
};

// A fare of Fares v1.
struct FeedFare {
  std::string id;
  Cents amount;
  FeedRef agency = 0;
  // One more than its transfers, or zero for no limit.
  uint32_t max_legs = 0;
  bool has_duration = false;
  Duration transfer_duration{};
  std::vector<FeedReduction> reductions;
  bool ruled_out = false;
  TL_FIELDS(id, amount, agency, max_legs, has_duration, transfer_duration, reductions, ruled_out)
};

struct FeedFareRule {
  FeedRef fare = 0;
  FeedRef route = 0;
  FeedRef origin = 0;
  FeedRef destination = 0;
  FeedRef contains = 0;
  TL_FIELDS(fare, route, origin, destination, contains)
};

struct FeedFares {
  // Only the rules of this version are filled in.
  FaresVersion version{};
  std::string currency;
  uint32_t decimals = 0;

  // The tables with ids, which a FeedRef points into.
  std::vector<FeedLabel> agencies;
  std::vector<FeedLabel> networks;
  std::vector<FeedRoute> routes;
  std::vector<FeedStop> stops;
  std::vector<FeedLabel> areas;
  std::vector<FeedLabel> zones;
  std::vector<FeedLabel> time_zones;
  std::vector<FeedCategory> categories;
  std::vector<FeedMedium> media;
  std::vector<FeedService> services;
  std::vector<FeedLabel> timeframe_groups;
  std::vector<FeedLabel> leg_groups;
  std::vector<FeedProduct> products;
  std::vector<FeedFare> fares;

  // Fares v2. That the column rule_priority exists changes what an empty field means.
  bool has_rule_priority = false;
  std::vector<FeedTimeframe> timeframes;
  std::vector<FeedLegRule> leg_rules;
  std::vector<FeedJoinRule> join_rules;
  std::vector<FeedTransferRule> transfer_rules;

  // Fares v1. A feed has rules even if all of them had to be left out. The patterns are kept only
  // if a rule has a contains_id.
  bool has_fare_rules = false;
  std::vector<FeedFareRule> fare_rules;
  std::vector<FeedPattern> patterns;

  TL_FIELDS(version, currency, decimals, agencies, networks, routes, stops, areas, zones,
            time_zones, categories, media, services, timeframe_groups, leg_groups, products, fares,
            has_rule_priority, timeframes, leg_rules, join_rules, transfer_rules, has_fare_rules,
            fare_rules, patterns)
};

inline bool IsConcession(const FeedFares& feed, FeedRef category) {
  return category != 0 && !feed.categories[category].is_default;
}

// Calls `visit` on each table with ids.
template <typename Fares, typename Visit>
void ForEachIdTable(Fares& feed, Visit visit) {
  [&](auto&... table) {
    (visit(table), ...);
  }(feed.agencies, feed.networks, feed.routes, feed.stops, feed.areas, feed.zones, feed.time_zones,
    feed.categories, feed.media, feed.services, feed.timeframe_groups, feed.leg_groups,
    feed.products, feed.fares);
}

// A feed with only the blank row of each table.
inline FeedFares BlankFeedFares(FaresVersion version) {
  FeedFares feed{.version = version};
  ForEachIdTable(feed, [](auto& table) { table.emplace_back(); });
  return feed;
}

// What to call a row in front of a rider: its name, or else its id.
template <typename Row>
const std::string& NameOrId(const Row& row) {
  return row.name.empty() ? row.id : row.name;
}

}  // namespace tapledger
