// Money that is owed to a rider's bank account: rules R3 and R4.

#pragma once

#include <string>

#include "server/rules/dossier.h"

namespace tapledger {

// Stores the holder, IBAN and mandate of `details`.
Verdict SetBankDetails(Dossier& dossier, const Profile& details);

// A debit with these details has gone through, so the bank knows them.
void NoteDebited(Dossier& dossier, const Profile& debited);

// Posts `refund`, whose debit, kind and document say what it is for, and makes a payout of it.
uint32_t Owe(Dossier& dossier, Entry&& refund);

// What is still unsent of the payouts for that kind and document.
Cents Unsent(const Dossier& dossier, EntryKind reason, uint32_t document);

// Takes up to `most` out of those payouts, and returns how much. The caller posts it.
Cents Withhold(Dossier& dossier, EntryKind reason, uint32_t document, Cents most);

// Takes back a refund that `recovery` names by its credit, document and amount: from its unsent
// payouts first, and the rest from the card.
void Recover(Dossier& dossier, EntryKind reason, const Entry& recovery);

// Why a waiting payout cannot go into a batch yet, or empty.
std::string PayoutObstacle(const Dossier& dossier, const Profile& profile, const Payout& payout);

void SendPayout(Dossier& dossier, Payout& payout, uint32_t batch);
// The bank sent it back from `iban`: it waits again.
void ReturnPayout(Dossier& dossier, Payout& payout, const std::string& iban,
                  const Signature& signature);

}  // namespace tapledger
