#include "server/api/names/trip_names.h"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

// Up to two trips, nearest first: from `time` on, or before it.
std::vector<Trip> NearestTrips(const AccountContext& context, Instant time, Towards towards) {
  constexpr size_t kEachWay = 2;
  const bool later = towards == Towards::kNewest;
  std::vector<Trip> trips;
  WalkTravelPages(context, time, towards, [&](TravelPage& at) {
    std::vector<TripRevision> latest = LatestRevisions(std::move(at.page.revisions));
    if (!later) std::reverse(latest.begin(), latest.end());
    for (TripRevision& revision : latest) {
      const bool wanted = revision.trip.status != TripStatus::kSuperseded &&
                          (revision.trip.start() >= time) == later;
      if (wanted && trips.size() < kEachWay) trips.push_back(std::move(revision.trip));
    }
    return trips.size() < kEachWay;
  });
  return trips;
}

std::string TripInBrief(const AccountContext& context, const Trip& trip) {
  const auto place = [&](const Name& stop) {
    return stop.empty()
               ? "?"
               : Printable(context.tariffs.At(trip.start()).PlaceName(trip.operator_id, stop));
  };
  return StrCat("trip ", trip.id, " at ", context.calendar().Short(trip.start()), " (",
                place(trip.from), " to ", place(trip.to), ")");
}

}  // namespace

std::optional<Trip> TripNumbered(const AccountContext& context, uint32_t number) {
  std::optional<Trip> found;
  // A trip has the number of its first tap.
  if (number > context.account.taps) return found;
  WalkTravelPages(context, kForever, Towards::kOldest, [&](TravelPage& at) {
    for (TripRevision& revision : at.page.revisions) {
      if (revision.trip.id == number) found = std::move(revision.trip);
    }
    return !found;
  });
  return found;
}

bool IsTimeOf(const Trip& trip, Instant time) {
  return trip.start() == time || floor<Minutes>(trip.start()) == time;
}

std::optional<Trip> TripAt(const AccountContext& context, Instant time) {
  std::vector<Trip> trips = TripsStartingAt(context, time);
  // Of several at one instant, only an incomplete one has a stop to name.
  std::stable_partition(trips.begin(), trips.end(),
                        [](const Trip& it) { return IsIncomplete(it.status); });
  if (!trips.empty()) return std::move(trips.front());
  trips = TripsBetween(context, time, time + Minutes(1));
  std::erase_if(trips, [&](const Trip& it) { return !IsTimeOf(it, time); });
  const auto is_own = [&](const Trip& it) { return it.card == context.card; };
  if (std::ranges::any_of(trips, is_own)) std::erase_if(trips, std::not_fn(is_own));
  return trips.size() == 1 ? std::optional(std::move(trips.front())) : std::nullopt;
}

std::string TripsAround(const AccountContext& context, Instant time) {
  std::vector<Trip> trips = NearestTrips(context, time, Towards::kOldest);
  std::reverse(trips.begin(), trips.end());
  for (Trip& trip : NearestTrips(context, time, Towards::kNewest)) trips.push_back(std::move(trip));
  if (trips.empty()) return "; it has no trips";
  return StrCat(time == kForever ? "; the latest: " : "; the nearest: ",
                absl::StrJoin(trips, ", ", [&](std::string* out, const Trip& trip) {
                  StrAppend(out, TripInBrief(context, trip));
                }));
}

}  // namespace tapledger
