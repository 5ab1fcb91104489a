#pragma once

#include <span>

#include "server/engine/transaction.h"

namespace tapledger {

// Fetches what these taps will look up, beside their accounts, and changes nothing. One after
// another each lookup would wait for memory or the disk; together their waits overlap.
void Anticipate(Transaction& transaction, std::span<const Tap> taps);

}  // namespace tapledger
