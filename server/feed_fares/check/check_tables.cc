#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/text.h"
#include "server/feed_fares/check/checks.h"
#include "server/feed_fares/check/sample_times.h"
#include "server/feed_fares/fare_places.h"

namespace tapledger {
namespace {

// How long before a calendar's end the check starts to warn.
constexpr Days kCalendarNotice{30};

void CheckAreasHaveStops(const FareIndex& index, FareFindings& found) {
  const FeedFares& feed = index.feed();
  std::set<FeedRef> areas;
  for (const FeedLegRule& rule : feed.leg_rules) {
    if (!feed.products[rule.product].ruled_out) areas.insert({rule.from_area, rule.to_area});
  }
  std::set<FeedRef> zones;
  for (const FeedFareRule& rule : feed.fare_rules) {
    if (!feed.fares[rule.fare].ruled_out)
      zones.insert({rule.origin, rule.destination, rule.contains});
  }
  // The place of an unknown stop takes out the empty fields.
  for (const FarePlace& place : index.places()) {
    for (const FeedRef area : place.areas) areas.erase(area);
    zones.erase(place.zone);
  }
  for (const FeedRef area : areas) {
    const std::string& id = feed.areas[area].id;
    const bool is_zone = std::ranges::find(feed.zones, id, &FeedLabel::id) != feed.zones.end();
    found.Add(
        FareFlaw::kAreaWithoutStops,
        StrCat("area ", Quoted(id),
               is_zone ? ": stops have it as their zone_id, but v2 reads stop_areas.txt" : ""));
  }
  for (const FeedRef zone : zones)
    found.Add(FareFlaw::kAreaWithoutStops, StrCat("zone ", Quoted(feed.zones[zone].id)));
}

void CheckCalendarsGoOn(const FeedFares& feed, Date today, FareFindings& found) {
  std::vector<Date> ends(feed.timeframe_groups.size());
  for (const FeedTimeframe& timeframe : feed.timeframes) {
    ends[timeframe.group] =
        std::max(ends[timeframe.group], LastDateOf(feed.services[timeframe.service]));
  }
  std::set<FeedRef> used;
  for (const FeedLegRule& rule : feed.leg_rules) {
    if (!feed.products[rule.product].ruled_out)
      used.insert({rule.from_timeframe, rule.to_timeframe});
  }
  for (const FeedRef group : used) {
    if (group == 0 || ends[group] >= today + kCalendarNotice) continue;
    found.Add(FareFlaw::kCalendarEnds,
              StrCat(Quoted(feed.timeframe_groups[group].id),
                     IsSet(ends[group]) ? ": its last day is " + FormatDate(ends[group])
                                        : ": it holds on no day"));
  }
}

// A leg that is joined across networks has no network (G5).
void CheckJoinsHaveRules(const FeedFares& feed, FareFindings& found) {
  const auto is_for_any_network = [&](const FeedLegRule& rule) {
    return rule.network == 0 && !rule.transfer_only && !feed.products[rule.product].ruled_out;
  };
  if (std::ranges::any_of(feed.leg_rules, is_for_any_network)) return;
  for (const FeedJoinRule& join : feed.join_rules) {
    if (join.from_network == join.to_network) continue;
    found.Add(FareFlaw::kRideWithoutFare, StrCat("a leg that is joined from network ",
                                                 Quoted(feed.networks[join.from_network].id),
                                                 " to ", Quoted(feed.networks[join.to_network].id),
                                                 ", as every leg rule names a network"));
  }
}

void CheckFaresOfV1(const FeedFares& feed, FareFindings& found) {
  std::vector<bool> reached(feed.fares.size(), !feed.has_fare_rules);
  for (const FeedFareRule& rule : feed.fare_rules) reached[rule.fare] = true;
  for (FeedRef ref = 1; ref < feed.fares.size(); ++ref) {
    const FeedFare& fare = feed.fares[ref];
    if (fare.ruled_out) continue;
    if (!reached[ref]) {
      found.Add(FareFlaw::kUnreachedProduct, StrCat(Quoted(fare.id), ": no rule names it"));
    } else if (fare.max_legs != 1 && !fare.has_duration) {
      found.Add(FareFlaw::kTransferWithoutLimit, StrCat("fare ", Quoted(fare.id)));
    }
  }
}

}  // namespace

void CheckFareTables(const FareIndex& index, Date today, FareFindings& found) {
  CheckAreasHaveStops(index, found);
  CheckCalendarsGoOn(index.feed(), today, found);
  CheckJoinsHaveRules(index.feed(), found);
  CheckFaresOfV1(index.feed(), found);
}

}  // namespace tapledger
