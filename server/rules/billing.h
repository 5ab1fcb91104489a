// Cards that pay afterwards (rule A1). Their entries gather in a draft, and issuing it moves the
// sum from the card's balance to a bill. An entry that comes later goes on the next draft.

#pragma once

#include <string>
#include <vector>

#include "server/rules/dossier.h"

namespace tapledger {

// The draft on which an entry for that travel date goes.
DraftBill& DraftFor(Dossier& dossier, TravelDate date, uint32_t entry);

void IssueDueBills(Dossier& dossier);

std::vector<Entry> BillLines(const Dossier& dossier, const Bill& bill);

// Records how collecting a bill went. Reporting the state that it has changes nothing. A failure
// undoes a payment only if it names that payment's `attempt`, so that a report on an earlier
// attempt can come late.
Verdict ReportPayment(Dossier& dossier, uint32_t number, bool paid, const std::string& attempt,
                      Bill& bill);

// Marks a bill paid, with `entry`, which says what paid it.
void SettleBill(Dossier& dossier, Bill& bill, Entry&& entry);

// A prepaid balance below zero, or a failed or overdue bill (rule D9).
bool IsInDebt(const Dossier& dossier);

}  // namespace tapledger
