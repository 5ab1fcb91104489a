// The way of a tap through the engine: seen before (rule T2), fit to price (T3), and the account.

#pragma once

#include "server/engine/transaction.h"

namespace tapledger {

struct CardTap {
  Name card;
  Tap tap;
};

struct TapAnswer {
  Verdict verdict;
  // For a duplicate, the answer that it got before.
  Outcome first{};
  Cents balance;
};

// `tap` is well formed, with its places in lower case.
TapAnswer SubmitTap(Transaction& transaction, string_view card, Tap& tap);

// Runs a quarantined or conflicting tap again, or with `discard` only takes it off the list.
TapAnswer RetryTap(Transaction& transaction, uint64_t review_number, bool discard);

// The key under which the answer to a tap that was not simply accepted is kept.
Key TapAnswerKey(string_view card, Tap tap);

}  // namespace tapledger
