// Rule F5: what an account's fares may come to in a day, a week or a month.

#include <algorithm>

#include "server/feed_fares/fare_index.h"
#include "server/rules/fares/fares.h"

namespace tapledger {
namespace {

TravelDate LastDateOf(CapPeriod period, TravelDate date) {
  if (period == CapPeriod::kMonth) return LastOfMonth(date);
  return period == CapPeriod::kWeek ? MondayOf(date) + Days(6) : date;
}

Name NetworkOf(const Tariff& tariff, const Trip& trip) {
  if (trip.feed_charge.empty()) return {};
  return tariff.fares()->NetworkId(trip.feed_charge.front().basis.network);
}

bool FallsUnder(const Tariff& tariff, const Trip& trip, const FareCap& cap) {
  const auto admits = [](const std::vector<std::string>& list, string_view item) {
    return list.empty() || Contains(list, item);
  };
  return admits(cap.operators, trip.operator_id) && admits(cap.categories, trip.category) &&
         (cap.networks.empty() || Contains(cap.networks, NetworkOf(tariff, trip)));
}

auto FindCount(auto& counts, const FareCap& cap, TravelDate last_date) {
  return std::find_if(counts.begin(), counts.end(), [&](const CapCount& count) {
    return count.last_date == last_date && count.cap == cap.id;
  });
}

}  // namespace

TripCaps::TripCaps(const Tariff& tariff, const Trip& trip, Journey& journey) : tariff_(tariff) {
  for (const FareCap& cap : tariff.terms().caps) {
    if (journey.legs.size() > 1 && trip.fare() < kNoCents) {
      for (const CapPeriodId& earlier : journey.caps) {
        if (earlier.cap == cap.id) caps_.emplace_back(&cap, earlier.last_date);
      }
    } else if (FallsUnder(tariff, trip, cap)) {
      const CapPeriodId own{cap.id,
                            LastDateOf(cap.period, tariff.calendar().TravelDateOf(trip.start()))};
      caps_.emplace_back(&cap, own.last_date);
      const auto same_cap = [&](const CapPeriodId& it) { return it.cap == own.cap; };
      if (!journey.legs.empty() && std::ranges::none_of(journey.caps, same_cap))
        journey.caps.push_back(own);
    }
  }
}

void TripCaps::Apply(const CapCounts& counts, Trip& trip) const {
  for (const auto& [of, last_date] : caps_) {
    const FareCap& cap = *of;
    const auto count = FindCount(counts, cap, last_date);
    const CapCount so_far = count != counts.end() ? *count : CapCount();
    const Cents fare = trip.fare();
    const Cents over =
        fare < kNoCents ? std::max(fare, -so_far.waived)
                        : std::max(fare - std::max(cap.amount - so_far.spent, kNoCents), kNoCents);
    if (over != kNoCents) {
      trip.parts.push_back({.kind = PartKind::kCap, .amount = -over, .source = cap.id});
    }
  }
}

void TripCaps::Count(const Trip& trip, CapCounts& counts) const {
  for (const auto& [of, last_date] : caps_) {
    const FareCap& cap = *of;
    auto count = FindCount(counts, cap, last_date);
    if (count == counts.end()) count = counts.insert(count, {cap.id, last_date, kNoCents});
    count->spent = std::max(count->spent + trip.fare(), kNoCents);
    for (const FarePart& part : trip.parts) {
      if (part.kind == PartKind::kCap && part.source == cap.id) count->waived -= part.amount;
    }
  }
  if (counts.empty()) return;
  // Another card of the account may still end a trip that began before this one.
  const TravelDate oldest =
      tariff_.calendar().TravelDateOf(trip.start() - tariff_.terms().taps.pairing);
  std::erase_if(counts, [&](const CapCount& count) { return count.last_date < oldest; });
}

}  // namespace tapledger
