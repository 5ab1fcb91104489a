// Finding and correcting the wrong amounts that release 1.0.0 left in an account.

#pragma once

#include <string>
#include <vector>

#include "server/engine/core/engine.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/rules/money/discrepancies.h"

namespace tapledger {

// It reads the whole account, so it is for a snapshot.
std::vector<Discrepancy> FindDiscrepancies(Transaction& snapshot, const OpenAccount& account);

struct MendRequest {
  DoubtDecision decision{};
  std::string who;
  bool dry_run = false;
};

struct Mended {
  std::string account;
  std::vector<Discrepancy> found;
  std::vector<Discrepancy> remaining;
  // The entries after the first of these numbers, through the second, were made meanwhile.
  uint32_t entries_before = 0;
  uint32_t entries_after = 0;
  Cents balance_change;
};

// Corrects `mended.found` in `mended.account`, and fills in the rest.
absl::Status MendAccount(Engine& engine, const MendRequest& request, Mended& mended);

}  // namespace tapledger
