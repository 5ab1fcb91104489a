// Rule F2: a bus journey pays the base fare once, and each kilometre along the line.

#include "absl/strings/str_format.h"
#include "common/prefetch.h"
#include "server/rules/fares/discounts.h"
#include "server/rules/fares/fare_method.h"

namespace tapledger {
namespace {

Cents FareOf(const Currency& currency, const Operator& op, const FarePart& part) {
  // Millionths a kilometre times metres: thousandths of a millionth.
  const int64_t per_cent = 1000 * kMillion / currency.whole();
  const int64_t base = part.new_journey == JourneyBreak::kNone ? 0 : op.base_fare.value;
  const int64_t exact = base * per_cent + op.per_km.value * part.distance.value;
  return ShareOf(Cents(exact), 100 - part.discount, 100 * per_cent);
}

class DistanceMethod : public FareMethod {
 public:
  std::string WhatIsUnknown(const Tariff& tariff, const Operator& op,
                            const Reading& tap) const override {
    if (tariff.FindLine(tap.operator_id, tap.line) == nullptr) {
      return StrCat(op.id, " has no line ", Quoted(tap.line));
    }
    if (tariff.FindStop(tap.stop) != nullptr) return "";
    return StrCat("stop ", Quoted(tap.stop), " is unknown");
  }

  bool Price(const Tariff& tariff, const Operator& op, const Rider& rider, Trip& trip,
             Journey& journey) const override {
    // From this call on, the bus runs as the trip's `to_line`.
    size_t change = SIZE_MAX;
    const Ride ride =
        trip.to_line.empty()
            ? tariff.FindRide(op, trip.line, trip.from, trip.to)
            : tariff.FindRideOverTwoLines(op, trip.line, trip.to_line, trip.from, trip.to, change);
    if (ride.size() < 2) return false;
    FareParts parts(tariff, op, rider, trip, journey);
    const auto place = [&](size_t call) {
      const BusStop& stop = tariff.network().stops[ride[call].stop];
      return Place{stop.id, stop.zone, call < change ? trip.line : trip.to_line};
    };
    // A stretch of no length is no part (rule P2), unless the whole ride has none.
    size_t hop = 0;
    while (hop + 2 < ride.size() && ride[hop + 1].at == ride[hop].at) ++hop;
    // Only a product asks where a bus was, and the stops are seldom in the processor's cache.
    const JourneyBreak new_journey =
        journey.bound_to.empty() ? parts.Begin({}, {}) : parts.Begin(place(hop), place(hop + 1));
    if (!parts.has_benefits()) {
      FarePart& part = parts.Add(PartKind::kBus, new_journey, nullptr);
      part.distance = ride.back().at - ride.front().at;
      part.amount = FareOf(tariff.currency(), op, part);
      return true;
    }
    for (const Call& call : ride)
      PrefetchAll<sizeof(BusStop)>(std::array{&tariff.network().stops[call.stop]});
    const Benefit* benefit = parts.Best(place(hop), place(hop + 1), nullptr);
    FarePart* part = &parts.Add(PartKind::kBus, new_journey, benefit);
    for (; hop + 1 < ride.size(); ++hop) {
      const Metres length = ride[hop + 1].at - ride[hop].at;
      const Benefit* next = parts.Best(place(hop), place(hop + 1), benefit);
      if (next != benefit && length > Metres()) {
        part->split_at = place(hop).id;
        benefit = next;
        part = &parts.Add(PartKind::kBus, JourneyBreak::kAreaEdge, benefit);
      }
      part->distance += length;
    }
    for (FarePart& each : trip.parts) each.amount = FareOf(tariff.currency(), op, each);
    return true;
  }

  Explanation Explain(const Tariff& tariff, const Operator& op, const Trip& /*trip*/,
                      const FarePart& part) const override {
    const std::string distance =
        absl::StrFormat("%d.%03d km at %s", part.distance.value / 1000, part.distance.value % 1000,
                        tariff.currency().Format(op.per_km));
    const bool transfer = part.new_journey == JourneyBreak::kNone;
    return {.rules = "F2",
            .text = transfer ? distance + " (a transfer: no base fare)"
                             : StrCat("base fare ", tariff.currency().Format(op.base_fare), " + ",
                                      distance)};
  }
};

}  // namespace

const FareMethod& ByDistance() {
  static const DistanceMethod kMethod;
  return kMethod;
}

}  // namespace tapledger
