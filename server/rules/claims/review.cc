#include "server/rules/claims/review.h"

#include <algorithm>

#include "server/rules/claims/claims.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/model/history.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"
#include "server/rules/travel/booking.h"

namespace tapledger {
namespace {

Verdict FindClaim(const AccountContext& context, uint32_t number,
                  std::initializer_list<ClaimState> states, string_view otherwise, Claim& claim) {
  if (number == 0 || number > context.account.claims) {
    return Refuse(Outcome::kNotFound, "R1", "the card has no claim ", number);
  }
  claim = context.records.ReadClaim(number);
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

// A forgotten check-out is refunded, and taken back, by pricing its trip again.
Verdict CheckTripIsKept(const AccountContext& context, const Claim& claim, string_view rule) {
  const bool kept = IsSet(claim.start) && claim.start >= context.account.forgotten.travel_before;
  if (kept || claim.kind != ClaimKind::kCheckOut) return {};
  return Refuse(Outcome::kTooLate, rule, "its trip is no longer kept");
}

}  // namespace

Verdict ApproveClaim(AccountContext& context, uint32_t number, const Signature& signature,
                     Claim& claim) {
  TL_RETURN_IF_REFUSED(
      FindClaim(context, number, {ClaimState::kHeld}, "the claim is not held", claim));
  TL_RETURN_IF_REFUSED(CheckTripIsKept(context, claim, "R1"));
  if (claim.order != 0) {
    const Order order = context.records.ReadOrder(claim.order);
    if (claim.amount > order.left()) {
      claim.amount = order.left();
      StrAppend(&claim.arithmetic, "; but refunds since leave ",
                context.currency().Format(claim.amount), " (D3)");
    }
  }
  Honour(context, claim, signature);
  return {};
}

Verdict RejectClaim(AccountContext& context, uint32_t number, const Signature& signature,
                    Claim& claim) {
  TL_RETURN_IF_REFUSED(FindClaim(context, number, {ClaimState::kHeld, ClaimState::kWaiting},
                                 "the claim is decided already", claim));
  StopClaim(context, claim, signature);
  SetExcused(context, claim, {});
  return {};
}

Verdict ClawBackClaim(AccountContext& context, uint32_t number, Cents interest, Cents costs,
                      const Signature& signature, Claim& claim) {
  const Verdict honoured =
      FindClaim(context, number, {ClaimState::kHonoured}, "the claim is not honoured", claim);
  const bool partly_paid = claim.state == ClaimState::kRejected && claim.kept > kNoCents;
  if (!partly_paid) TL_RETURN_IF_REFUSED(honoured);
  TL_RETURN_IF_REFUSED(CheckTripIsKept(context, claim, "R3"));
  MoveClaim(context, claim, ClaimState::kClawedBack, signature);
  // Without its claim the trip is incomplete again, and is charged as that.
  if (claim.kind == ClaimKind::kCheckOut) {
    Reprice(context, claim.start, claim.start, RevisionCause::kClaim);
  }
  SetExcused(context, claim, {});
  // Even with no costs, so that the ledger always says who and why.
  Entry entry = StaffEntry(EntryKind::kCosts, claim, signature);
  entry.amount = interest + costs;
  StrAppend(&entry.signature.why, " (interest ", context.currency().Format(interest), ", costs ",
            context.currency().Format(costs), ")");
  Post(context, std::move(entry));
  return {};
}

Verdict OffsetClaim(AccountContext& context, uint32_t number, const Signature& signature,
                    Claim& claim, Cents& offset) {
  TL_RETURN_IF_REFUSED(
      FindClaim(context, number, {ClaimState::kHonoured}, "the claim is not honoured", claim));
  const Account& account = context.account;
  const Cents unsent = Unsent(context, claim);
  if (unsent == kNoCents) return Refuse(Outcome::kWrongState, "R3", "the claim has nothing unpaid");
  Entry entry = StaffEntry(EntryKind::kOffset, claim, signature);
  entry.credit = Book::kCard;
  if (IsPrepaid(account.kind) && account.balance < kNoCents) {
    offset = entry.amount = std::min(unsent, -account.balance);
    Withhold(context, EntryKind::kDelayRefund, Entry(entry));
  }
  for (uint32_t next = account.bills_settled + 1; next <= account.bills; ++next) {
    Bill bill = context.records.ReadBill(next);
    const bool late = bill.state == BillState::kFailed ||
                      (bill.state == BillState::kDue && context.now > bill.overdue);
    const bool owed = late && bill.batch == 0;
    if (!owed || bill.amount <= kNoCents || bill.amount > unsent - offset) continue;
    offset += bill.amount;
    OffsetBill(context, bill, Entry(entry));
  }
  if (offset == kNoCents)
    return Refuse(Outcome::kNoDebt, "R3", "the card has no debt that it covers");
  MoveClaim(
      context, claim, claim.state,
      {signature.who, StrCat(signature.why, " (", context.currency().Format(offset), " offset)")});
  return {};
}

std::optional<Verdict> SetExcluded(AccountContext& context, const std::string& scheme,
                                   bool excluded, const Signature& signature,
                                   uint32_t& claims_done) {
  Profile profile = context.records.ReadProfile();
  const bool was_excluded = std::erase(profile.excluded_from, scheme) > 0;
  if (!was_excluded && context.tariff().FindScheme(scheme) == nullptr) {
    return Refuse(Outcome::kNotFound, "R3", "there is no scheme ", Quoted(scheme));
  }
  const Signature noted{signature.who, StrCat(excluded ? "excluded from " : "admitted again to ",
                                              scheme, ": ", signature.why)};
  if (excluded != was_excluded) {
    if (excluded) profile.excluded_from.push_back(scheme);
    context.records.Write(profile);
    Post(context, StaffEntry(EntryKind::kExclusion, {}, noted));
  }
  // Also when it was excluded already, so that sending the request again finishes the job.
  for (const WorkLimit turn(context.records, kWorkPerTurn);
       excluded && claims_done < context.account.claims;) {
    if (turn.reached()) return std::nullopt;
    Claim claim = context.records.ReadClaim(++claims_done);
    if (claim.scheme != scheme || (!claim.undecided() && Unsent(context, claim) == kNoCents))
      continue;
    TurnPageIfFull(context);
    // Release 1.0.0 could leave a payout waiting for a claim that had been taken back.
    if (MayMove(claim.state, ClaimState::kRejected)) {
      StopClaim(context, claim, noted);
    } else {
      SettleReturnedRefund(context, claim.number, noted);
    }
  }
  return Verdict();
}

}  // namespace tapledger
