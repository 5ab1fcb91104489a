#include "server/rules/claims/claim_states.h"

#include <algorithm>

#include "common/check.h"
#include "server/rules/claims/refund_shares.h"
#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"

namespace tapledger {
namespace {

Entry EntryFor(const Claim& claim, EntryKind kind, const Signature& signature) {
  return {.kind = kind,
          .operator_id = claim.operator_id,
          .trip = claim.trip,
          .corrects = claim.entry,
          .document = claim.number,
          .signature = signature,
          .card = claim.card};
}

void NoteRefund(AccountContext& context, Claim& claim, Posting posting) {
  AddPosting(claim.postings, posting);
  if (claim.order == 0) return;
  Order order = context.records.ReadOrder(claim.order);
  order.refunded += posting.amount;
  context.records.Write(order);
}

// Only an honoured claim pays to the bank. Any other can only get back what was taken from the
// card.
void Raise(AccountContext& context, Claim& claim, Entry entry) {
  const Cents amount = entry.amount;
  entry.debit = Book::kRefunds;
  entry.credit = Book::kCard;
  claim.entry = claim.state == ClaimState::kHonoured ? Owe(context, std::move(entry))
                                                     : Post(context, std::move(entry));
  NoteRefund(context, claim, {claim.entry, amount});
}

// Takes it from what has not gone to the bank first, and the rest from the card.
void Lower(AccountContext& context, Claim& claim, Entry entry) {
  const Cents withheld = std::min(entry.amount, Unsent(context, claim));
  const Cents charged = entry.amount - withheld;
  entry.credit = Book::kRefunds;
  if (withheld > kNoCents) {
    entry.amount = withheld;
    NoteRefund(context, claim,
               {Withhold(context, EntryKind::kDelayRefund, Entry(entry)), -withheld});
  }
  if (charged > kNoCents) {
    entry.debit = Book::kCard;
    entry.amount = charged;
    NoteRefund(context, claim, {Post(context, std::move(entry)), -charged});
  }
}

void ReturnExcessToCard(AccountContext& context, const Claim& claim, const Signature& signature) {
  Entry entry = EntryFor(claim, EntryKind::kOffset, signature);
  entry.credit = Book::kCard;
  entry.amount = Unsent(context, claim) - std::max(claim.refunded(), kNoCents);
  if (entry.amount > kNoCents) Withhold(context, EntryKind::kDelayRefund, std::move(entry));
}

void BookDifference(AccountContext& context, Claim& claim, EntryKind kind,
                    const Signature& signature) {
  const Cents difference = EntitlementOf(claim) - claim.refunded();
  Entry entry = EntryFor(claim, kind, signature);
  entry.amount = std::max(difference, -difference);
  if (difference > kNoCents) Raise(context, claim, entry);
  if (difference < kNoCents) Lower(context, claim, entry);
  ReturnExcessToCard(context, claim, signature);
}

void Move(AccountContext& context, Claim& claim, ClaimState state, EntryKind kind,
          const Signature& signature) {
  TL_CHECK(MayMove(claim.state, state));
  Account& account = context.account;
  const bool is_new = claim.number == 0;
  if (is_new) claim.number = ++account.claims;
  claim.state = state;
  LimitToState(context.currency(), claim);
  if (claim.kind == ClaimKind::kDelay) BookDifference(context, claim, kind, signature);
  FollowWithShares(context, claim, is_new, signature);
  if (claim.trip != 0) account.last_claimed = std::max(account.last_claimed, claim.start);
  account.joint_claims |= !claim.together.empty();
  if (IsSet(claim.start)) KeptSince(account.travel_since, claim.start);
  KeptSince(account.money_since, context.now);
  claim.steps.push_back({context.now, state, claim.amount, signature});
  context.records.Write(claim);
}

}  // namespace

bool MayMove(ClaimState from, ClaimState to) {
  using enum ClaimState;
  if (from == to) return true;
  switch (from) {
    case kWaiting:
    case kHeld:
      return to != kClawedBack;
    case kHonoured:
      return to == kWaiting || to == kRejected || to == kClawedBack;
    case kRejected:
      return to == kClawedBack;
    case kRefused:
    case kClawedBack:
      return false;
  }
  return to == kWaiting || to == kHeld || to == kHonoured;
}

void LimitToState(const Currency& currency, Claim& claim) {
  if (claim.state == ClaimState::kHonoured || claim.state == ClaimState::kHeld) return;
  const Cents max = claim.state == ClaimState::kRejected ? claim.kept : kNoCents;
  if (claim.amount > max && max > kNoCents) {
    StrAppend(&claim.arithmetic, "; but it was stopped at ", currency.Format(max), " (R3)");
  }
  claim.amount = std::clamp(claim.amount, kNoCents, max);
}

void MoveClaim(AccountContext& context, Claim& claim, ClaimState state,
               const Signature& signature) {
  const bool claws_back = state == ClaimState::kClawedBack;
  Move(context, claim, state, claws_back ? EntryKind::kClawBack : EntryKind::kDelayRefund,
       signature);
}

void StopClaim(AccountContext& context, Claim& claim, const Signature& signature) {
  claim.kept = std::max(claim.refunded() - Unsent(context, claim), kNoCents);
  Move(context, claim, ClaimState::kRejected, EntryKind::kClawBack, signature);
}

bool IsExcludedFrom(const AccountContext& context, const std::string& scheme) {
  return Contains(context.records.ReadProfile().excluded_from, scheme);
}

Cents Unsent(const AccountContext& context, const Claim& claim) {
  if (claim.kind != ClaimKind::kDelay) return kNoCents;
  return Unsent(context, EntryKind::kDelayRefund, claim.number);
}

void SettleReturnedRefund(AccountContext& context, uint32_t number, const Signature& signature) {
  Claim claim = context.records.ReadClaim(number);
  ReturnExcessToCard(context, claim, signature);
  if (IsExcludedFrom(context, claim.scheme) && MayMove(claim.state, ClaimState::kRejected) &&
      Unsent(context, claim) > kNoCents) {
    StopClaim(context, claim, {signature.who, StrCat("the card is excluded from ", claim.scheme)});
  }
}

}  // namespace tapledger
