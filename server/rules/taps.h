// Whether a tap is accepted: rules A2, A3 and T3.

#pragma once

#include "server/rules/dossier.h"

namespace tapledger {

// Why the tap must be quarantined, or OK. Staff who run one again waive its lateness.
Verdict CheckTap(const Dossier& dossier, const Reading& tap, bool waive_lateness);
// Only whether the tariff knows its operator, line and stop.
Verdict CheckPlace(const Tariff& tariff, const Reading& tap);

// Numbers and records a tap that passed CheckTap, and prices it unless it asks and is refused.
Verdict TakeTap(Dossier& dossier, Tap& tap);

// Whether two taps say the same, whenever they were received and whatever became of them.
bool SameContent(const Tap& a, const Tap& b);

// Whether the named card has accepted this very tap before.
bool HasAccepted(const Dossier& dossier, const Tap& tap);

}  // namespace tapledger
