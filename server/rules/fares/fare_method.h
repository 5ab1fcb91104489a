// A way of pricing trips. To add one, implement this in a file of its own, give it a value of
// Pricing, and name it in FareMethodOf. The fold, the caps and the ledger need no change.

#pragma once

#include <string>

#include "server/rules/fares/explain.h"
#include "server/rules/fares/fares.h"

namespace tapledger {

// It has no state, so any thread may use it.
class FareMethod {
 public:
  virtual ~FareMethod() = default;

  // Which of the tap's places the tariff does not know, in words, or empty if it knows them all.
  virtual std::string WhatIsUnknown(const Tariff& tariff, const Operator& op,
                                    const Reading& tap) const = 0;

  // See PriceTrip.
  virtual bool Price(const Tariff& tariff, const Operator& op, const Rider& rider, Trip& trip,
                     Journey& journey) const = 0;

  // The rules and the arithmetic of one of the parts that Price gave. The caller adds the amount,
  // the places, and what it says of every discount.
  virtual Explanation Explain(const Tariff& tariff, const Operator& op, const Trip& trip,
                              const FarePart& part) const = 0;
  // Why Price found no fare (rule T8).
  virtual Explanation ExplainUnpriced(const Trip& /*trip*/) const {
    return {kNoCents, "T8", "the tariff has no distance between these stops"};
  }

  // Whether a trip that ends where it began has a fare. Otherwise it is incomplete (rule T6).
  virtual bool PricesRoundTrip() const { return false; }
  // The medium by which a trip that begins with this tap is priced, if any.
  virtual Name MediumOf(const Tariff& /*tariff*/, CardKind /*kind*/, const Reading& /*tap*/) const {
    return {};
  }
};

const FareMethod& ByTariffUnits();
const FareMethod& ByDistance();
const FareMethod& ByFeed();

// For an operator that prices nothing, it is a method that finds no distance.
inline const FareMethod& FareMethodOf(const Operator& op) {
  switch (op.pricing) {
    case Pricing::kTariffUnits:
      return ByTariffUnits();
    case Pricing::kFeed:
      return ByFeed();
    case Pricing::kDistance:
    case Pricing::kNone:
      break;
  }
  return ByDistance();
}

}  // namespace tapledger
