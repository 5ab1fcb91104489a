// Rule R5: staff credit or charge an account, and above a limit a second person approves. waivers.h
// has the adjustments that are about a trip.

#pragma once

#include <cstdint>
#include <optional>

#include "server/rules/model/account_context.h"

namespace tapledger {

// Files goodwill, a fine or costs. `adjustment` has its kind, operator, amount and asker.
Verdict AdjustAccount(AccountContext& context, Adjustment& adjustment);

// The same for `percent` of what the adjustment's operator has refunded on the account's claims.
// Without a verdict it needs another turn.
std::optional<Verdict> ChargeRefundShare(AccountContext& context, int percent,
                                         Adjustment& adjustment);

// Numbers and stores a new adjustment. It is held if `weight` is above the tariff's limit, and
// otherwise applied.
Verdict FileAdjustment(AccountContext& context, Cents weight, Adjustment& adjustment);

// Reads a held adjustment that `clerk` may approve, or may reject. It changes nothing.
Verdict CheckDecision(const AccountContext& context, uint32_t number, bool approve,
                      const Clerk& clerk, Adjustment& adjustment);
// For an adjustment that has passed that check.
void DecideAdjustment(AccountContext& context, bool approve, const Clerk& clerk,
                      Adjustment& adjustment);

}  // namespace tapledger
