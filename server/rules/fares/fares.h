// What a trip costs: rules F1 to F3 and G1 to G6, the discounts of P1 to P3, and caps.

#pragma once

#include <span>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "server/rules/model/account.h"
#include "server/tariff/tariff.h"

namespace tapledger {

// What pricing needs to know of who travels.
struct Rider {
  CardKind kind{};
  std::span<const Card> cards;
  std::span<const Holding> holdings;
  std::span<const CategoryPeriod> categories;

  // Empty for none.
  Name CategoryOn(TravelDate date) const {
    for (const CategoryPeriod& period : categories) {
      if (date >= period.first && date <= period.last) return period.category;
    }
    return {};
  }
};

// With `holdings` in the place of the account's own, which lack those that have run out.
inline Rider RiderOf(const Account& account, std::span<const Holding> holdings) {
  return {account.kind, account.cards, holdings, account.categories};
}
inline Rider RiderOf(const Account& account) { return RiderOf(account, account.holdings); }

// Gives `trip`, which has both its stops or is tap-on-only, its parts, and carries `journey` on. A
// missing tap is taken to be at the time of the other. False, changing neither, if the tariff has
// no fare for it.
bool PriceTrip(const Tariff& tariff, const Operator& op, const Rider& rider, Trip& trip,
               Journey& journey);

// The caps that bear on one priced trip (rule F5). A fare below zero lowers the fares of its
// journey's earlier trips, so it is settled with their caps and not with its own.
class TripCaps {
 public:
  // It notes the trip's caps in `journey`. `tariff` must outlive it.
  TripCaps(const Tariff& tariff, const Trip& trip, Journey& journey);

  // Lowers the trip's fare to what the caps have left.
  void Apply(const CapCounts& counts, Trip& trip) const;
  void Count(const Trip& trip, CapCounts& counts) const;

 private:
  const Tariff& tariff_;
  // Each with the last date of its period.
  absl::InlinedVector<std::pair<const FareCap*, TravelDate>, 3> caps_;
};

// What a check-in at that time takes from a prepaid card.
Cents DepositFor(const Tariff& tariff, const Operator& op, const Rider& rider, uint32_t card,
                 Instant time);

}  // namespace tapledger
