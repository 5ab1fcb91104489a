// Sets of payouts or invoices that go to the bank together.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/engine/schema/accounts/open_account.h"

namespace tapledger {

inline constexpr size_t kMaxBatchItems = 2500;

enum class BatchKind : uint8_t { kPayouts = 1, kInvoices };

// It holds the bank details as they were, so the file comes out the same every time.
struct BatchItem {
  std::string account;
  uint32_t document = 0;
  Cents amount;
  Profile party;
  std::string description;
  // It came back, or its batch was cancelled.
  bool returned = false;
  std::string reason_code;
  // The bank refused it before its date, so its money never moved.
  bool rejected = false;
  // The bank has shown it as carried out.
  bool booked = false;
  // The creditor id that this debit amends, if any.
  std::string former_creditor_id;
  // A statement has shown its money going back.
  bool return_booked = false;
  TL_FIELDS(account, document, amount, party, description, returned, reason_code, rejected, booked,
            former_creditor_id, return_booked)
};

struct BankBatch {
  uint32_t number = 0;
  BatchKind kind{};
  Instant created;
  Date execution_date;
  std::string own_name;
  std::string own_iban;
  std::string own_bic;
  std::string creditor_id;
  std::vector<BatchItem> items;
  bool settled = false;
  bool cancelled = false;
  // A file from the bank has named it.
  bool acknowledged = false;
  // The amount for which the bank booked it as a whole, if it did.
  Cents booked_whole;
  TL_FIELDS(number, kind, created, execution_date, own_name, own_iban, own_bic, creditor_id, items,
            settled, cancelled, acknowledged, booked_whole)

  Cents total() const;
  // Unique to this batch and item, and free of anything personal.
  std::string EndToEndId(size_t item) const { return StrCat("TL-", number, "-", item + 1); }
  // The place of the item with that id.
  std::optional<size_t> Find(string_view end_to_end_id) const;
  // Names the whole batch to the bank.
  std::string MessageId() const;
  bool AnyBooked() const;
};

// What the person who made a change should know of it.
using BatchWarnings = std::vector<std::string>;

// The batch that an end-to-end id or a message id would be of, or zero.
uint32_t BatchNumberIn(string_view id);

std::optional<BankBatch> LoadBankBatch(storage::Reader& reader, uint32_t number);
void StoreBankBatch(Transaction& transaction, const BankBatch& batch);

// These three change the accounts and `batch`, which the caller stores.

// Books the money of a debit that has not come back.
Verdict CollectItem(Transaction& transaction, const BankBatch& batch, size_t place);
// `code` may be empty. An item comes back once, but its code may come later. With `our_fault`,
// or a code that says so, it is not held against the rider.
Verdict ReturnItem(Transaction& transaction, BankBatch& batch, size_t place,
                   const std::string& code, Signature signature, bool our_fault = false);
// Lets all that has not come back wait again, as if it had never been in the batch.
Verdict ReleaseItems(Transaction& transaction, BankBatch& batch, const Signature& signature);

Verdict SettleBankBatch(Transaction& transaction, uint32_t number, BankBatch& batch,
                        BatchWarnings& warnings);
Verdict ReturnBatchItem(Transaction& transaction, string_view end_to_end_id,
                        const std::string& code, const Signature& signature,
                        BatchWarnings& warnings);
// `revoked` says that the bank has the file, and will not carry it out.
Verdict CancelBankBatch(Transaction& transaction, uint32_t number, bool revoked,
                        Signature signature, BankBatch& batch, BatchWarnings& warnings);

}  // namespace tapledger
