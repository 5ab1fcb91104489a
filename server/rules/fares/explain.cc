#include "server/rules/fares/explain.h"

#include "server/rules/fares/fare_method.h"

namespace tapledger {
namespace {

void ExplainDiscount(const Tariff& tariff, const Trip& trip, const FarePart& part,
                     Explanation& line) {
  if (part.by_category) {
    StrAppend(&line.text, ", ", part.discount, "% off as ",
              NameOrId(*tariff.FindCategory(trip.category)));
    line.rules += ", F6";
  } else if (part.discount > 0) {
    const Product* product = tariff.FindProduct(part.source);
    StrAppend(&line.text, ", ", part.discount, "% off with ",
              product != nullptr ? NameOrId(*product) : part.source.str());
    line.rules += ", P1";
  }
}

void ExplainJourney(const FarePart& part, Explanation& line) {
  if (part.new_journey == JourneyBreak::kNone) line.rules += ", F1";
  if (part.new_journey == JourneyBreak::kAreaEdge || !part.split_at.empty()) line.rules += ", P2";
  if (part.new_journey == JourneyBreak::kLeftArea) {
    line.text += "; a new journey, as it leaves the product's area";
    line.rules += ", P3";
  }
}

string_view WhatIsMissing(const Tariff& tariff, const Operator* op, const Trip& trip) {
  if (!IsSet(trip.check_in)) return "there is no check-in";
  if (!IsSet(trip.check_out)) return "there is no check-out";
  return op != nullptr && tariff.SamePlace(*op, trip.from, trip.to)
             ? "the check-out at the same stop came too late"
             : "the trip took longer than is allowed";
}

Explanation WhyNoFare(const Tariff& tariff, const Trip& trip) {
  switch (trip.status) {
    case TripStatus::kOpen:
      return {kNoCents, "A1",
              trip.held == kNoCents ? "the trip is under way"
                                    : StrCat("the trip is under way, and holds a deposit of ",
                                             tariff.currency().Format(trip.held))};
    case TripStatus::kCancelled:
      return {kNoCents, "T6", "in and out at the same stop is free"};
    case TripStatus::kUnpriced:
      if (const Operator* op = tariff.FindOperator(trip.operator_id))
        return FareMethodOf(*op).ExplainUnpriced(trip);
      return ByDistance().ExplainUnpriced(trip);
    default:
      return {kNoCents, "T1", "a late tap has made this part of another trip"};
  }
}

}  // namespace

std::vector<Explanation> Explain(const Tariffs& tariffs, const Trip& trip) {
  const Tariff& tariff = tariffs.Numbered(trip.tariff_version);
  if (trip.parts.empty()) return {WhyNoFare(tariff, trip)};
  const Operator* op = tariff.FindOperator(trip.operator_id);
  std::vector<Explanation> lines;
  Name from = trip.from;
  for (const FarePart& part : trip.parts) {
    Explanation line;
    switch (part.kind) {
      case PartKind::kBus:
      case PartKind::kRail:
      case PartKind::kFeed: {
        const Name& to = part.split_at.empty() ? trip.to : part.split_at;
        line = FareMethodOf(*op).Explain(tariff, *op, trip, part);
        if (trip.status == TripStatus::kCorrected) line.rules += ", V6";
        line.text = StrCat(tariff.PlaceName(op->id, from), to.empty() ? "" : " to ",
                           tariff.PlaceName(op->id, to), ": ", line.text);
        ExplainDiscount(tariff, trip, part, line);
        if (part.kind != PartKind::kFeed) ExplainJourney(part, line);
        if (!trip.to_line.empty()) {
          StrAppend(&line.text, "; line ", trip.line.view(), " went on as line ",
                    trip.to_line.view());
          line.rules += ", T5";
        }
        from = to;
        break;
      }
      case PartKind::kKeptDeposit:
        line = {{}, "T7", StrCat("the deposit is kept: ", WhatIsMissing(tariff, op, trip))};
        break;
      case PartKind::kCorrectionFare:
        line = {{}, "T7", StrCat("the correction fare: ", WhatIsMissing(tariff, op, trip))};
        break;
      case PartKind::kCap:
        line = {{},
                "F5",
                StrCat("the fare cap ", part.source.view(),
                       part.amount < kNoCents ? " is reached" : " had taken this off already")};
        break;
      case PartKind::kWaiver:
        line = {{},
                "R5",
                StrCat(trip.status == TripStatus::kOpen ? "the trip is under way, and " : "",
                       "waived by staff, in adjustment ", part.order)};
        break;
      case PartKind::kClaimLimit:
        line = {{}, "V6", "a claim never costs more than was charged"};
        break;
    }
    line.amount = part.amount;
    lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace tapledger
