#include "server/timetable/exclusion.h"

#include <algorithm>
#include <set>

namespace tapledger {
namespace {

using PlaceSet = std::set<string_view>;

PlaceSet PlacesOf(const std::vector<std::string>& stops, const Places& places) {
  PlaceSet set;
  for (const std::string& stop : stops) set.insert(places.Of(stop));
  return set;
}

// The places at which the route calls on the section's line and trip.
PlaceSet CallsOn(const Section& section, const Route& route, const Places& places) {
  PlaceSet calls;
  for (const Leg& leg : route) {
    if (!section.line.empty() && section.line != leg.line) continue;
    if (!section.trip.empty() && section.trip != leg.trip) continue;
    calls.merge(PlacesOf(leg.via, places));
    calls.insert({places.Of(leg.from), places.Of(leg.to)});
  }
  return calls;
}

size_t CountShared(const PlaceSet& a, const PlaceSet& b) {
  return std::count_if(a.begin(), a.end(), [&](string_view place) { return b.contains(place); });
}

bool RunsOver(const Section& section, const Operator& op, const Route& route,
              const Places& places) {
  if (!section.company.empty() && !IsCompanyOf(op, section.company)) return false;
  if (section.stations.empty() && section.line.empty() && section.trip.empty()) return true;
  const PlaceSet calls = CallsOn(section, route, places);
  const PlaceSet stops = PlacesOf(section.stations, places);
  return !calls.empty() && CountShared(calls, stops) >= std::min<size_t>(stops.size(), 2);
}

}  // namespace

DelayCause CauseAmong(const Terms& terms, const std::vector<std::string>& causes) {
  const auto lists = [&](const std::vector<std::string>& listed) {
    return std::any_of(causes.begin(), causes.end(),
                       [&](const std::string& cause) { return Contains(listed, Folded(cause)); });
  };
  if (lists(terms.force_majeure_causes)) return DelayCause::kForceMajeure;
  return lists(terms.announced_causes) ? DelayCause::kAnnounced : DelayCause::kNone;
}

bool Excludes(const Exclusion& exclusion, const ExcludedTravel& travel) {
  const DelayScheme& scheme = travel.scheme;
  const auto holds = [&](const Section& section) {
    const Instant from = std::max(exclusion.from, section.from);
    const Instant until =
        IsSet(section.until) ? std::min(exclusion.until, section.until) : exclusion.until;
    const Instant announced = std::max(exclusion.announced, section.announced);
    return from <= travel.until && until > std::max(from, travel.from) &&
           (exclusion.cause != DelayCause::kAnnounced || scheme.notice == Days(0) ||
            (IsSet(announced) && from - announced >= scheme.notice));
  };
  if (exclusion.from > travel.until || exclusion.until <= travel.from ||
      !Contains(scheme.excluded_causes, exclusion.cause)) {
    return false;
  }
  if (!exclusion.sections.empty()) {
    return std::ranges::any_of(exclusion.sections, [&](const Section& it) {
      return holds(it) && RunsOver(it, travel.op, travel.route, travel.places);
    });
  }
  return holds({}) && (exclusion.stations.empty() ||
                       CountShared(CallsOn({}, travel.route, travel.places),
                                   PlacesOf(exclusion.stations, travel.places)) > 0);
}

}  // namespace tapledger
