// Keeps what an operator has charged as a share of its refunds within those refunds, so that none
// is taken back twice (rule R5).

#pragma once

#include <algorithm>

#include "server/rules/model/account_context.h"

namespace tapledger {

// What the claim adds to the refunds of its operator.
inline Cents EntitlementOf(const Claim& claim) {
  return claim.undecided() ? kNoCents : std::max(claim.amount, kNoCents);
}

// Null until that operator has asked for a share.
SharedRefunds* FindSharedRefunds(Account& account, string_view operator_id);

// For a claim that is about to be stored. If its refund falls, the shares above all that is still
// refunded go back to the card.
void FollowWithShares(AccountContext& context, const Claim& claim, bool is_new,
                      const Signature& signature);

}  // namespace tapledger
