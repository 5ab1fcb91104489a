// A product's life, from order to refund: rules P1 and P4 to P6.

#pragma once

#include <string>
#include <vector>

#include "server/rules/dossier.h"

namespace tapledger {

// `order` comes with its product, term, first date and price, and leaves complete.
Verdict PlaceOrder(Dossier& dossier, Order& order, bool load_now);
Verdict LoadOrder(Dossier& dossier, uint32_t number, Order& order);

enum class Ending : uint8_t { kCancel, kStop, kStopOnNewTerms, kEnd, kRevoke };

struct EndedOrder {
  Order order;
  Cents refund;
  std::string arithmetic;
};

Verdict EndOrder(Dossier& dossier, uint32_t number, Ending ending, const Signature& signature,
                 EndedOrder& ended);

// Every product that the account has ever had loaded.
std::vector<Holding> AllHoldings(const Dossier& dossier);
// Drops from the account those that no tap in order can need any more.
void DropPastHoldings(Dossier& dossier);

}  // namespace tapledger
