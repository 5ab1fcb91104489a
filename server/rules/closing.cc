#include "server/rules/closing.h"

#include "server/rules/forgetting.h"
#include "server/rules/history.h"
#include "server/rules/payouts.h"

namespace tapledger {
namespace {

Verdict NotYet(string_view reason) { return Refuse(Outcome::kWrongState, "A5", reason); }

Verdict CheckNothingRuns(const Dossier& dossier) {
  const Account& account = dossier.account;
  for (const TripRevision& live : account.live) {
    if (live.trip.status == TripStatus::kOpen) return NotYet("a trip is open");
  }
  if (account.balance < kNoCents || !account.drafts.empty() ||
      account.bills_settled < account.bills) {
    return Refuse(Outcome::kOutstandingDebt, "A5", "the account still has something to pay");
  }
  for (const Claim& claim : AllClaims(dossier)) {
    if (claim.undecided()) return NotYet(StrCat("claim ", claim.number, " is not decided"));
  }
  for (uint32_t number = 1; number <= account.orders; ++number) {
    const Order order = dossier.records.ReadOrder(number);
    if (!IsSet(order.ended) && order.last_date >= dossier.travel_date()) {
      return NotYet(StrCat("order ", number, " is still running"));
    }
  }
  return {};
}

}  // namespace

Verdict CloseAccount(Dossier& dossier, const Signature& signature) {
  Account& account = dossier.account;
  TL_RETURN_IF_REFUSED(CheckNothingRuns(dossier));
  // Closing again pays out what a late tap has given back since.
  if (account.balance > kNoCents) {
    Owe(dossier, {.kind = EntryKind::kBalanceRefund,
                  .debit = Book::kCard,
                  .amount = account.balance,
                  .signature = signature});
  }
  if (std::exchange(account.closed, true)) return {};
  account.opened = account.cards.back().blocked = true;
  dossier.Note(CardEvent{CardChange::kClosed, dossier.now, dossier.card, signature});
  return {};
}

Verdict EraseAccount(Dossier& dossier, const Signature& signature) {
  Account& account = dossier.account;
  if (!account.closed) return NotYet("the account is not closed");
  TL_RETURN_IF_REFUSED(CheckNothingRuns(dossier));
  if (account.balance != kNoCents) return NotYet("it has a balance: close it again");
  for (uint32_t number = 1; number <= account.payouts; ++number) {
    if (dossier.records.ReadPayout(number).state == PayoutState::kWaiting) {
      return NotYet(StrCat("payout ", number, " has not gone to the bank"));
    }
  }
  account.fold = {};
  ForgetTravel(dossier, dossier.now + kMostFuture + Duration(1));
  dossier.records.Write(Profile());
  dossier.Note(CardEvent{CardChange::kErased, dossier.now, dossier.card, signature});
  return {};
}

}  // namespace tapledger
