// The journey that a trip continues, and the products that give it a discount: rules F1 and P1 to
// P3.

#pragma once

#include "absl/container/inlined_vector.h"
#include "server/rules/fares/fares.h"

namespace tapledger {

// A discount that this trip gets wherever the product's area reaches.
struct Benefit {
  // Null for that of the rider's category, which reaches everywhere.
  const Product* product;
  uint32_t order;
  int percent;
};

// A station, or a stop of a bus line.
struct Place {
  string_view id;
  string_view zone;
  // The line on which the bus leaves it.
  string_view line;
};

// Makes the parts of one trip's fare, for a FareMethod to fill in.
class FareParts {
 public:
  // All of these must outlive it.
  FareParts(const Tariff& tariff, const Operator& op, const Rider& rider, Trip& trip,
            Journey& journey)
      : tariff_(tariff), op_(op), rider_(rider), trip_(trip), journey_(journey) {}

  // One of these two comes first. Begin continues the journey under rule F1 or starts one, by the
  // trip's first stretch from `a` to `b`. FindBenefits is for a method that has done so itself.
  JourneyBreak Begin(const Place& a, const Place& b);
  void FindBenefits();

  bool has_benefits() const { return !benefits_.empty(); }
  // The highest discount on a stretch, or null. Among equals `current` stays, which spares a split.
  const Benefit* Best(const Place& a, const Place& b, const Benefit* current) const;

  FarePart& Add(PartKind kind, JourneyBreak new_journey, const Benefit* benefit);

 private:
  const Tariff& tariff_;
  const Operator& op_;
  const Rider& rider_;
  Trip& trip_;
  Journey& journey_;
  absl::InlinedVector<Benefit, 2> benefits_;
};

}  // namespace tapledger
