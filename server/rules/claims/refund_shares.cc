#include "server/rules/claims/refund_shares.h"

#include <algorithm>

#include "server/rules/money/ledger.h"

namespace tapledger {

SharedRefunds* FindSharedRefunds(Account& account, string_view operator_id) {
  for (SharedRefunds& it : account.shared_refunds) {
    if (it.operator_id.view() == operator_id) return &it;
  }
  return nullptr;
}

void FollowWithShares(AccountContext& context, const Claim& claim, bool is_new,
                      const Signature& signature) {
  SharedRefunds* shared = FindSharedRefunds(context.account, claim.operator_id);
  if (shared == nullptr || claim.number <= shared->uncounted) return;
  shared->refunded += EntitlementOf(claim);
  if (!is_new) shared->refunded -= EntitlementOf(context.records.ReadClaim(claim.number));
  const Cents excess = shared->charged - shared->refunded;
  if (excess <= kNoCents) return;
  shared->charged -= excess;
  Post(context,
       {.kind = EntryKind::kRefundShare,
        .debit = Book::kFees,
        .credit = Book::kCard,
        .amount = excess,
        .operator_id = claim.operator_id,
        .signature = {signature.who, StrCat("the refund of claim ", claim.number,
                                            " has fallen below the share that was charged")}});
}

}  // namespace tapledger
