// Dropping what we may no longer keep of an account.

#pragma once

#include "server/rules/dossier.h"

namespace tapledger {

// Drops the taps and trips from before that time, and what claims say of them. The entries stay,
// and those trips are never priced again.
void ForgetTravel(Dossier& dossier, Instant before);

// Drops the entries from before that time, and the details of the documents that ended before it.
// Their sums are carried, so that the books still balance.
void ForgetMoney(Dossier& dossier, Instant before);

}  // namespace tapledger
