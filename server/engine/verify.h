#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "server/engine/transaction.h"

namespace tapledger {

namespace storage {
struct StoreOptions;
}

struct Verification {
  static constexpr size_t kMostListed = 50;

  uint64_t cards = 0;
  uint64_t taps = 0;
  uint64_t trips = 0;
  uint64_t entries = 0;
  // All debits, which are also all credits.
  Cents turnover;
  uint64_t fault_count = 0;
  std::vector<std::string> faults;
};

// Adds up every account's history, and holds it against the balances, the documents, the indexes
// and the books. `progress` hears how many cards are done.
Verification VerifyBooks(Transaction& snapshot, const std::function<void(uint64_t)>& progress);

// The same for a store that no server has open, after checking every byte of its files.
absl::StatusOr<Verification> VerifyStore(storage::StoreOptions options,
                                         const std::function<void(uint64_t)>& progress);

}  // namespace tapledger
