#include "server/feed_fares/fare_places.h"

#include <algorithm>

namespace tapledger {

void InsertRef(FeedRefSet& set, FeedRef ref) {
  const auto* const at = std::lower_bound(set.begin(), set.end(), ref);
  if (at == set.end() || *at != ref) set.insert(at, ref);
}

std::vector<FarePlace> ResolveFarePlaces(const FeedFares& feed) {
  std::vector<FarePlace> places(feed.stops.size());
  std::vector<FeedRefSet> platform_zones(feed.stops.size());
  for (FeedRef ref = 0; ref < feed.stops.size(); ++ref) {
    const FeedStop& stop = feed.stops[ref];
    const FeedStop& parent = feed.stops[stop.parent];
    FarePlace& place = places[ref];
    place.station = stop.parent != 0 ? stop.parent : ref;
    place.time_zone = stop.parent != 0 ? parent.time_zone : stop.time_zone;
    for (const FeedRef area : stop.areas.empty() ? parent.areas : stop.areas)
      InsertRef(place.areas, area);
    if (stop.is_station) continue;

    place.zone = stop.zone;
    if (place.areas.empty()) place.areas.push_back(0);
    if (stop.parent == 0) continue;
    if (stop.zone != 0) InsertRef(platform_zones[stop.parent], stop.zone);
    if (!parent.areas.empty()) continue;
    for (const FeedRef area : place.areas) InsertRef(places[stop.parent].areas, area);
  }
  for (FeedRef ref = 0; ref < feed.stops.size(); ++ref) {
    if (places[ref].areas.empty()) places[ref].areas.push_back(0);
    if (platform_zones[ref].size() == 1) places[ref].zone = platform_zones[ref][0];
  }
  return places;
}

}  // namespace tapledger
