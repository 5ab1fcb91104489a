// Reads every account of one snapshot with its history, on several threads. Accounts and pages are
// both stored in order of the account's id, so they are scanned side by side: looking each page up
// would cost several times what pricing it does.

#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/mutex.h"
#include "server/engine/schema/accounts/open_account.h"
#include "storage/view.h"

namespace tapledger {

class AccountSweep {
 public:
  // `snapshot` is the transaction that reads `view`. Accounts with no tap from `since` on are
  // passed over. This sorts keys that are still in the write buffers, at low priority.
  AccountSweep(storage::View view, Transaction& snapshot, Instant since);

  // Any number of threads may call this at once, and each account goes to one of them. A call ends
  // when no account is left, or when `go_on` says so. A card that replaced another is no account.
  absl::Status Run(absl::FunctionRef<void(const OpenAccount&)> visit,
                   absl::FunctionRef<bool()> go_on);

  // An estimate of how many of the accounts have been taken, from 0 to 100. It never falls.
  uint32_t percent() const { return percent_; }

 private:
  struct Listed {
    std::string id;
    std::string record;
  };
  class HeldAccount;

  // False once none is left.
  bool TakePart(storage::View& view, std::vector<Listed>& part);

  const storage::View view_;
  const Globals globals_;
  const std::shared_ptr<const Tariffs> tariffs_;
  const Instant since_;
  std::vector<string_view> buffered_accounts_;
  std::vector<string_view> buffered_pages_;
  uint64_t size_ = 0;

  Mutex mutex_;
  // The keys of the accounts that no thread has taken yet.
  storage::KeyRange rest_ ABSL_GUARDED_BY(mutex_) = Key(Table::kAccounts).range();
  // It changes under `mutex_`, and is read without.
  std::atomic<uint32_t> percent_ = 0;
};

}  // namespace tapledger
