// Taps that are not later than the account's last one, and the limits on what they may cost.
//
// A late tap mostly changes a trip or two. But on a test card it can change thousands, and so can
// the next, as when all its trips are one journey, or its readers know no direction. The limits
// keep such a card from holding up the others: past them, its late taps are quarantined (rule T3).

#pragma once

#include <span>
#include <vector>

#include "server/rules/model/account_context.h"

namespace tapledger {

// Work is counted in records; see kWorkPerTurn. Each late tap may cost this much.
inline constexpr uint64_t kWorkPerLateTap = 300;
// Beyond that, an account's late taps may cost this much in one go, and on one travel date.
inline constexpr uint64_t kMaxLateWorkAtOnce = 60'000;
inline constexpr uint64_t kMaxLateWorkPerDay = 600'000;

// Staff who run a tap again waive the limits on lateness and work. What is too much for one turn
// then becomes the account's backlog.
enum class TapLimits { kApply, kWaive };

// Quarantines a late tap of that time if the account's late taps have had their work for today. One
// that may repeat the last tap costs next to nothing, and passes.
Verdict CheckLateWork(const AccountContext& context, Instant time);
// Whether they have cost more today than any rider's do. The account's waiting late taps are then
// no longer priced ahead of each other tap, whose answer so has the balance without them.
bool HasCostlyLateTaps(const AccountContext& context);
// Counts work that was done for so many late taps.
void ChargeLateWork(AccountContext& context, uint64_t work, size_t taps);

// Numbers and records the taps, which have their `card` set, and prices the account once for them
// all. Gives each tap's verdict: OK, or why it is quarantined and was not recorded.
std::vector<Verdict> AddLateTaps(AccountContext& context, std::span<const Tap* const> taps,
                                 TapLimits limits);

}  // namespace tapledger
