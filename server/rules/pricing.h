// Keeps an account's booked trips equal to what the fold makes of its taps (rule T1).

#pragma once

#include <optional>

#include "server/rules/dossier.h"
#include "server/rules/fold.h"

namespace tapledger {

inline Rider RiderOf(const Account& account) {
  return {account.kind, account.cards, account.holdings};
}

// Records an accepted tap, whose number is set, and books what it changes.
void AddTap(Dossier& dossier, const Tap& tap);

// Books the end of the trips that have been open too long (rule T7).
void EndOverdueTrips(Dossier& dossier);

// Prices the trips from `from` on again, after something that they depend on has changed. Returns
// how many got another fare or status.
int Reprice(Dossier& dossier, Instant from, RevisionCause cause);

// What an incomplete trip would become with its missing station named. Books nothing.
Trip WithCorrection(const Dossier& dossier, const Trip& trip, const std::string& stop);

}  // namespace tapledger
