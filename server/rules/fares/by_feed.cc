// Rule G2: a trip pays what it adds to the cheapest total that the feed's fares give its journey.

#include <algorithm>
#include <optional>

#include "server/feed_fares/explain.h"
#include "server/feed_fares/price_journey.h"
#include "server/rules/fares/discounts.h"
#include "server/rules/fares/fare_method.h"

namespace tapledger {
namespace {

FeedLeg LegOf(const Operator& op, const Trip& trip) {
  FeedLeg leg{trip.line,     trip.from,    trip.to,       trip.medium,
              trip.category, trip.start(), trip.check_out};
  if (trip.line.empty()) {
    leg.network = op.gate_network;
    leg.agency = op.gate_agency;
  }
  return leg;
}

// The total of the journey so far, if the trip continues it.
std::optional<Cents> TotalToContinue(const Tariff& tariff, const Journey& journey,
                                     const Trip& trip) {
  if (journey.legs.empty() || journey.legs.size() >= kMaxJourneyLegs ||
      trip.start() - journey.last_check_out > tariff.terms().taps.transfer) {
    return std::nullopt;
  }
  if (journey.tariff_version == trip.tariff_version) return journey.total;
  // A change of prices is not charged over the trips before it.
  const std::optional<JourneyPrice> price =
      PriceJourney(*tariff.fares(), tariff.calendar(), journey.legs);
  return price ? std::optional(price->total) : std::nullopt;
}

Cents LessDiscount(Cents amount, int percent) {
  return amount < kNoCents ? -ShareOf(-amount, 100 - percent, 100)
                           : ShareOf(amount, 100 - percent, 100);
}

class FeedMethod : public FareMethod {
 public:
  std::string WhatIsUnknown(const Tariff& tariff, const Operator& op,
                            const Reading& tap) const override {
    const FareIndex& fares = *tariff.fares();
    if (!tap.line.empty()) {
      const FeedLine* feed_line = tariff.FindFeedLine(tap.line);
      if (feed_line == nullptr || feed_line->operator_id != op.id) {
        return StrCat(op.id, " has no line ", Quoted(tap.line));
      }
    }
    if (fares.FindStop(tap.stop) == 0) return StrCat("stop ", Quoted(tap.stop), " is unknown");
    const bool has_media =
        fares.feed().version == FaresVersion::kV2 && fares.feed().media.size() > 1;
    if (tap.medium.empty() || !has_media || fares.HasMedium(tap.medium)) return "";
    return StrCat("medium ", Quoted(tap.medium), " is unknown");
  }

  bool Price(const Tariff& tariff, const Operator& op, const Rider& rider, Trip& trip,
             Journey& journey) const override {
    const std::optional<Cents> before = TotalToContinue(tariff, journey, trip);
    journey.legs.push_back(LegOf(op, trip));
    const std::span<const FeedLeg> legs = journey.legs;
    const std::optional<JourneyPrice> price =
        PriceJourney(*tariff.fares(), tariff.calendar(), before ? legs : legs.last(1));
    if (!price) {
      journey.legs.pop_back();
      return false;
    }
    if (!before) {
      journey.legs.erase(journey.legs.begin(), journey.legs.end() - 1);
      journey = {.started = trip.start(), .legs = std::move(journey.legs)};
    }
    journey.last_check_out = std::max(trip.check_in, trip.check_out);
    journey.tariff_version = trip.tariff_version;
    journey.total = price->total;
    const FeedCharge charge{price->last_leg, price->total, before.value_or(kNoCents)};
    trip.feed_charge = {charge};

    FareParts parts(tariff, op, rider, trip, journey);
    parts.FindBenefits();
    const Place from{.id = trip.from, .line = trip.line};
    const Place to{.id = trip.to.empty() ? trip.from : trip.to};
    FarePart& part =
        parts.Add(PartKind::kFeed, before ? JourneyBreak::kNone : JourneyBreak::kFirstTrip,
                  parts.Best(from, to, nullptr));
    part.amount = LessDiscount(charge.total - charge.total_before, part.discount);
    // What a discount took off the earlier trips is not given back a second time.
    if (journey.paid < charge.total_before) {
      part.amount = std::max(part.amount, -std::max(journey.paid, kNoCents));
    }
    return true;
  }

  Explanation Explain(const Tariff& tariff, const Operator& /*op*/, const Trip& trip,
                      const FarePart& part) const override {
    const FareIndex& fares = *tariff.fares();
    const FeedCharge& charge = trip.feed_charge.front();
    Explanation line{.rules = fares.feed().version == FaresVersion::kV2 ? "G3" : "G6",
                     .text = tapledger::Explain(fares, charge.basis)};
    if (charge.basis.transfer_rule != 0) line.rules += ", G5";
    if (trip.to.empty()) line.rules += ", G8";
    if (part.new_journey != JourneyBreak::kNone) return line;
    const Currency& currency = tariff.currency();
    line.rules += ", G2";
    StrAppend(&line.text, " (the journey comes to ", currency.Format(charge.total), ", less ",
              currency.Format(charge.total_before), " before)");
    if (part.amount != LessDiscount(charge.total - charge.total_before, part.discount)) {
      line.text += ", but no more comes back than was paid";
    }
    return line;
  }

  Explanation ExplainUnpriced(const Trip& trip) const override {
    return {kNoCents, "T8, G2",
            StrCat("the feed has no fare for this journey",
                   trip.category.empty() ? "" : ", for category ", trip.category.view(),
                   trip.medium.empty() ? "" : ", with medium ", trip.medium.view())};
  }

  bool PricesRoundTrip() const override { return true; }

  Name MediumOf(const Tariff& tariff, CardKind kind, const Reading& tap) const override {
    return tap.medium.empty() ? tariff.MediumOf(kind) : tap.medium;
  }
};

}  // namespace

const FareMethod& ByFeed() {
  static const FeedMethod kMethod;
  return kMethod;
}

}  // namespace tapledger
