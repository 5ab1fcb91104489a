// Fetches what taps will look up, and changes nothing. One after another each lookup would wait for
// memory or the disk; together their waits overlap.

#pragma once

#include <span>

#include "server/engine/core/intake.h"

namespace tapledger {

// The pages that late and repeated taps will read, in sorted batches. Those of this many taps
// still fit the processor's cache.
inline constexpr size_t kTapsInLongRun = 256;
void PrefetchHistory(Transaction& transaction, std::span<const CardTap> taps);

// A message with fewer taps than this leaves its accounts to Transaction::Expect.
inline constexpr size_t kFewTaps = 16;

// Accounts, sequence numbers, stops and lines, which stay in the processor's cache for a run of
// this many.
inline constexpr size_t kTapsInRun = Tariff::kMaxPlacesAhead;
void PrefetchRun(Transaction& transaction, std::span<const CardTap> taps);

}  // namespace tapledger
