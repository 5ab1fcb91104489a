#pragma once

#include <utility>
#include <vector>

#include "server/rules/dossier.h"

namespace tapledger {

// What an account did in a period, oldest first.
struct Activity {
  // Those that the entries name, and all others of those travel dates.
  std::vector<TripRevision> trips;
  // Those booked on those dates, each with the balance after it.
  std::vector<std::pair<Entry, Cents>> entries;
};

Activity ActivityBetween(const Dossier& dossier, TravelDate from, TravelDate through);

}  // namespace tapledger
