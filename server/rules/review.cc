#include "server/rules/review.h"

#include <algorithm>

#include "common/numbers.h"
#include "server/rules/billing.h"
#include "server/rules/delay_claims.h"
#include "server/rules/history.h"
#include "server/rules/ledger.h"
#include "server/rules/payouts.h"
#include "server/rules/pricing.h"

namespace tapledger {
namespace {

Verdict FindClaim(const Dossier& dossier, uint32_t number, std::initializer_list<ClaimState> states,
                  string_view otherwise, Claim& claim) {
  if (number == 0 || number > dossier.account.claims) {
    return Refuse(Outcome::kNotFound, "R1", "the card has no claim ", number);
  }
  claim = dossier.records.ReadClaim(number);
  return Contains(states, claim.state) ? Verdict() : Refuse(Outcome::kWrongState, "R1", otherwise);
}

Entry StaffEntry(EntryKind kind, const Claim& claim, const Signature& signature) {
  return {.kind = kind,
          .debit = Book::kCard,
          .credit = Book::kFees,
          .operator_id = claim.operator_id,
          .document = claim.number,
          .signature = signature};
}

// Takes `amount` of a paid delay refund back for good.
void TakeBack(Dossier& dossier, Claim& claim, Cents amount, const Signature& signature) {
  PayDelayDifference(dossier, claim, -amount, signature, EntryKind::kClawBack);
  claim.amount -= amount;
}

}  // namespace

Verdict ApproveClaim(Dossier& dossier, uint32_t number, const Signature& signature, Claim& claim) {
  TL_RETURN_IF_REFUSED(
      FindClaim(dossier, number, {ClaimState::kHeld}, "the claim is not held", claim));
  if (claim.order != 0) {
    const Order order = dossier.records.ReadOrder(claim.order);
    if (claim.amount > order.price - order.refunded) {
      claim.amount = order.price - order.refunded;
      StrAppend(&claim.arithmetic, "; but refunds since leave ", FormatEuros(claim.amount),
                " (D3)");
    }
  }
  Honour(dossier, claim, signature);
  return {};
}

Verdict RejectClaim(Dossier& dossier, uint32_t number, const Signature& signature, Claim& claim) {
  TL_RETURN_IF_REFUSED(FindClaim(dossier, number, {ClaimState::kHeld, ClaimState::kWaiting},
                                 "the claim is decided already", claim));
  claim.amount = kNoCents;
  MoveClaim(dossier, claim, ClaimState::kRejected, signature);
  return {};
}

Verdict ClawBackClaim(Dossier& dossier, uint32_t number, Cents interest, Cents costs,
                      const Signature& signature, Claim& claim) {
  TL_RETURN_IF_REFUSED(
      FindClaim(dossier, number, {ClaimState::kHonoured}, "the claim is not honoured", claim));
  if (claim.kind == ClaimKind::kCheckOut && !IsSet(claim.start)) {
    return Refuse(Outcome::kTooLate, "R3", "its trip is no longer kept");
  }
  if (claim.kind == ClaimKind::kDelay) TakeBack(dossier, claim, claim.amount, signature);
  claim.amount = kNoCents;
  MoveClaim(dossier, claim, ClaimState::kClawedBack, signature);
  // Without its claim the trip is incomplete again, and is charged as that.
  if (claim.kind == ClaimKind::kCheckOut) Reprice(dossier, claim.start, RevisionCause::kClaim);
  // Even with no costs, so that the ledger always says who and why.
  Entry entry = StaffEntry(EntryKind::kCosts, claim, signature);
  entry.amount = interest + costs;
  StrAppend(&entry.signature.why, " (interest ", FormatEuros(interest), ", costs ",
            FormatEuros(costs), ")");
  Post(dossier, std::move(entry));
  return {};
}

Verdict OffsetClaim(Dossier& dossier, uint32_t number, const Signature& signature, Claim& claim,
                    Cents& offset) {
  TL_RETURN_IF_REFUSED(
      FindClaim(dossier, number, {ClaimState::kHonoured}, "the claim is not honoured", claim));
  const Account& account = dossier.account;
  const Cents unsent = Unsent(dossier, EntryKind::kDelayRefund, number);
  if (unsent == kNoCents) return Refuse(Outcome::kWrongState, "R3", "the claim has nothing unpaid");
  Entry entry = StaffEntry(EntryKind::kOffset, claim, signature);
  entry.debit = Book::kPayoutsDue;
  entry.credit = Book::kCard;
  if (IsPrepaid(account.kind) && account.balance < kNoCents) {
    offset = entry.amount = std::min(unsent, -account.balance);
    Post(dossier, Entry(entry));
  }
  for (uint32_t next = account.bills_settled + 1; next <= account.bills; ++next) {
    Bill bill = dossier.records.ReadBill(next);
    const bool late = bill.state == BillState::kFailed ||
                      (bill.state == BillState::kDue && dossier.now > bill.overdue);
    const bool owed = late && bill.batch == 0;
    if (!owed || bill.amount <= kNoCents || bill.amount > unsent - offset) continue;
    offset += bill.amount;
    OffsetBill(dossier, bill, Entry(entry));
  }
  if (offset == kNoCents)
    return Refuse(Outcome::kNoDebt, "R3", "the card has no debt that it covers");
  Withhold(dossier, EntryKind::kDelayRefund, number, offset);
  MoveClaim(dossier, claim, claim.state,
            {signature.who, StrCat(signature.why, " (", FormatEuros(offset), " offset)")});
  return {};
}

Verdict SetExcluded(Dossier& dossier, const std::string& scheme, bool excluded,
                    const Signature& signature) {
  Profile profile = dossier.records.ReadProfile();
  const bool was_excluded = std::erase(profile.excluded_from, scheme) > 0;
  if (!was_excluded && dossier.tariff().FindScheme(scheme) == nullptr) {
    return Refuse(Outcome::kNotFound, "R3", "there is no scheme ", Quoted(scheme));
  }
  if (excluded == was_excluded) return {};
  if (excluded) profile.excluded_from.push_back(scheme);
  dossier.records.Write(profile);
  const Signature noted{signature.who, StrCat(excluded ? "excluded from " : "admitted again to ",
                                              scheme, ": ", signature.why)};
  Post(dossier, StaffEntry(EntryKind::kExclusion, {}, noted));
  if (!excluded) return {};

  for (Claim& claim : AllClaims(dossier)) {
    if (claim.scheme != scheme) continue;
    const Cents unsent = Unsent(dossier, EntryKind::kDelayRefund, claim.number);
    if (!claim.undecided() && unsent == kNoCents) continue;
    TakeBack(dossier, claim, unsent, noted);
    if (claim.undecided()) claim.amount = kNoCents;
    MoveClaim(dossier, claim, ClaimState::kRejected, noted);
  }
  return {};
}

}  // namespace tapledger
