// Cards that pay afterwards (rule A1). Their entries gather in a draft, and issuing it moves the
// sum from the card's balance to a bill. An entry that comes later goes on the next draft.

#pragma once

#include <string>

#include "absl/functional/function_ref.h"
#include "server/rules/model/account_context.h"

namespace tapledger {

// The draft on which an entry for that travel date goes.
DraftBill& DraftFor(AccountContext& context, TravelDate date, uint32_t entry);

void IssueDueBills(AccountContext& context);

// Visits a bill's lines from entry number `first` on, while `visit` returns true.
void ForEachBillLine(const AccountContext& context, const Bill& bill, uint32_t first,
                     absl::FunctionRef<bool(const Entry&)> visit);

// Records how collecting a bill went. The bill is paid while any attempt's money stands, and more
// than one payment is a credit on the card. A named attempt's failure is final, so the order of
// the reports does not matter.
Verdict ReportPayment(AccountContext& context, uint32_t number, bool paid,
                      const std::string& attempt, Bill& bill);

// A bill is in one bank batch at a time, until the bank sends it back.
void PutInBatch(AccountContext& context, uint32_t number, uint32_t batch);
// Refused if this very debit has been reported as failed, which stands.
Verdict CollectedByBank(AccountContext& context, uint32_t number, const std::string& attempt);
void ReturnedByBank(AccountContext& context, uint32_t number, uint32_t batch,
                    const std::string& attempt, const Signature& signature);

// Pays a bill with `entry`, out of the unsent refund of the claim that is its document.
void OffsetBill(AccountContext& context, Bill& bill, Entry&& entry);

}  // namespace tapledger
