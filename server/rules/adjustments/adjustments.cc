#include "server/rules/adjustments/adjustments.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "server/rules/claims/refund_shares.h"
#include "server/rules/money/ledger.h"
#include "server/rules/travel/booking.h"

namespace tapledger {
namespace {

// An operator that a later version has dropped still has its books.
Verdict CheckHasBooks(const AccountContext& context, const Name& operator_id) {
  for (const TariffVersion& version : context.tariffs.versions()) {
    if (version.tariff->FindOperator(operator_id) != nullptr) return {};
  }
  std::string known;
  for (const Operator& op : context.tariff().terms().operators) {
    StrAppend(&known, known.empty() ? "" : ", ", string_view(op.id));
  }
  return Refuse(Outcome::kNotFound, "R5", "there is no operator ", Quoted(operator_id.view()),
                "; the tariff has ", known);
}

EntryKind EntryKindOf(AdjustmentKind kind) {
  if (kind == AdjustmentKind::kGoodwill) return EntryKind::kGoodwill;
  if (kind == AdjustmentKind::kFine) return EntryKind::kFine;
  return kind == AdjustmentKind::kCosts ? EntryKind::kCharge : EntryKind::kRefundShare;
}

// Lowers a share to the refunds that earlier shares have left.
SharedRefunds& LimitShare(AccountContext& context, Adjustment& share) {
  SharedRefunds& shared = *FindSharedRefunds(context.account, share.operator_id);
  if (const Cents left = shared.refunded - shared.charged; share.amount > left) {
    share.amount = left;
    StrAppend(&share.arithmetic, "; but only ", context.currency().Format(left),
              " is left of the refunds");
  }
  return shared;
}

void ApplyAdjustment(AccountContext& context, Adjustment& adjustment) {
  if (adjustment.kind == AdjustmentKind::kRefundShare) {
    SharedRefunds& shared = LimitShare(context, adjustment);
    shared.charged += adjustment.amount;
  }
  adjustment.state = AdjustmentState::kApplied;
  adjustment.entries_before = context.account.entries;
  context.records.Write(adjustment);
  if (adjustment.is_on_trip()) {
    Reprice(context, adjustment.taps.front().since, adjustment.taps.back().reading.time,
            RevisionCause::kWaiver);
    return;
  }
  const bool credit = adjustment.kind == AdjustmentKind::kGoodwill;
  const uint32_t named = std::exchange(context.card, adjustment.card);
  Post(context, {.kind = EntryKindOf(adjustment.kind),
                 .debit = credit ? Book::kGoodwill : Book::kCard,
                 .credit = credit ? Book::kCard : Book::kFees,
                 .amount = adjustment.amount,
                 .operator_id = adjustment.operator_id,
                 .document = adjustment.number,
                 .signature = adjustment.signature()});
  context.card = named;
}

}  // namespace

Verdict AdjustAccount(AccountContext& context, Adjustment& adjustment) {
  TL_RETURN_IF_REFUSED(CheckHasBooks(context, adjustment.operator_id));
  adjustment.card = context.card;
  // Crediting or charging in small parts must not get round the second person.
  Unapproved& today = context.account.unapproved;
  if (today.date != context.travel_date()) today = {context.travel_date()};
  Cents& sum = adjustment.kind == AdjustmentKind::kGoodwill ? today.credits : today.charges;
  Verdict verdict = FileAdjustment(context, sum + adjustment.amount, adjustment);
  if (verdict.ok()) sum += adjustment.amount;
  return verdict;
}

std::optional<Verdict> ChargeRefundShare(AccountContext& context, int percent,
                                         Adjustment& adjustment) {
  TL_RETURN_IF_REFUSED(CheckHasBooks(context, adjustment.operator_id));
  Account& account = context.account;
  if (FindSharedRefunds(account, adjustment.operator_id) == nullptr) {
    account.shared_refunds.push_back(
        {.operator_id = adjustment.operator_id, .uncounted = account.claims});
  }
  SharedRefunds& shared = *FindSharedRefunds(account, adjustment.operator_id);
  for (const WorkLimit turn(context.records, kWorkPerTurn); shared.uncounted > 0;) {
    if (turn.reached()) return std::nullopt;
    const Claim claim = context.records.ReadClaim(shared.uncounted--);
    if (claim.operator_id == adjustment.operator_id.view()) shared.refunded += EntitlementOf(claim);
  }
  const Cents refunded = shared.refunded;
  const Currency& currency = context.currency();
  adjustment.amount = ShareOf(refunded, percent, 100);
  adjustment.arithmetic = StrCat(percent, "% of the ", currency.Format(refunded), " that ",
                                 adjustment.operator_id.view(), " has refunded is ",
                                 currency.Format(adjustment.amount));
  LimitShare(context, adjustment);
  if (adjustment.amount == kNoCents)
    return Refuse(Outcome::kWrongState, "R5", adjustment.arithmetic);
  return AdjustAccount(context, adjustment);
}

Verdict FileAdjustment(AccountContext& context, Cents weight, Adjustment& adjustment) {
  Account& account = context.account;
  adjustment.number = ++account.adjustments;
  adjustment.asked = context.now;
  KeptSince(account.money_since, context.now);
  for (const WaivedTap& tap : adjustment.taps) {
    account.last_waived = std::max(account.last_waived, tap.reading.time);
  }
  const Cents limit = context.tariff().terms().accounts.ApprovalLimit();
  if (weight <= limit) {
    ApplyAdjustment(context, adjustment);
    return {};
  }
  adjustment.state = AdjustmentState::kHeld;
  context.records.Write(adjustment);
  return Refuse(Outcome::kHeld, "R5", "a second person must approve it, as ",
                context.currency().Format(weight),
                weight > adjustment.amount ? ", with those that count together with it," : "",
                " is above ", context.currency().Format(limit));
}

Verdict CheckDecision(const AccountContext& context, uint32_t number, bool approve,
                      const Clerk& clerk, Adjustment& adjustment) {
  if (number == 0 || number > context.account.adjustments) {
    return Refuse(Outcome::kNotFound, "R5", "the card has no adjustment ", number);
  }
  adjustment = context.records.ReadAdjustment(number);
  if (adjustment.state != AdjustmentState::kHeld) {
    return Refuse(Outcome::kWrongState, "R5", "the adjustment is ",
                  adjustment.state == AdjustmentState::kApplied ? "applied" : "rejected",
                  " already");
  }
  if (!approve) return {};
  if (absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(clerk.person),
                             absl::StripAsciiWhitespace(adjustment.asker.person))) {
    return Refuse(Outcome::kSamePerson, "R5", Quoted(clerk.person),
                  " asked for it, so somebody else must approve it");
  }
  if (adjustment.is_on_trip() &&
      (adjustment.taps.empty() || adjustment.taps.front().reading.number != adjustment.trip)) {
    return Refuse(Outcome::kTooLate, "R5",
                  "its trip is no longer kept: reject it, and give goodwill instead");
  }
  return {};
}

void DecideAdjustment(AccountContext& context, bool approve, const Clerk& clerk,
                      Adjustment& adjustment) {
  adjustment.decided = context.now;
  adjustment.decider = clerk;
  if (approve) return ApplyAdjustment(context, adjustment);
  adjustment.state = AdjustmentState::kRejected;
  context.records.Write(adjustment);
}

}  // namespace tapledger
