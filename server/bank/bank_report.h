// What a bank says of payments, in a pain.002 status report, a camt.053 statement or a camt.054
// notification. Nothing here knows our batches: matching.h holds a report against them.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/status.h"
#include "common/units.h"

namespace tapledger {

inline constexpr size_t kMaxBankFileBytes = size_t{32} << 20;
inline constexpr size_t kMaxBankNotices = 100'000;

// What a file says of one payment, or of one whole batch. Its texts are short, and in UTF-8.
struct BankNotice {
  enum class Kind : uint8_t { kAccepted, kRejected, kCredit, kDebit };

  Kind kind{};
  // Whether it is about all of the batch `batch_id`.
  bool whole_batch = false;
  // For the rejection of a whole batch: the file also names payments of it.
  bool names_payments = false;
  // For the rejection of a payment: it has no reason of its own, and goes with its whole file.
  bool with_its_file = false;
  // Each of these is empty where the file does not give it.
  std::string end_to_end_id;
  std::string batch_id;
  std::string bank_reference;
  std::string mandate;
  std::string own_iban;
  std::string reason_code;
  Date book_date;
  std::optional<Cents> amount;
  // The amount that was first ordered. A bank may add its charges to a return.
  std::optional<Cents> ordered;
  // For a payment without an amount: the notices of its entry, and what they must add up to.
  struct Entry {
    size_t first = 0;
    size_t end = 0;
    Cents amount;
  };
  std::optional<Entry> entry;
  // The bank marks it as a return or a reversal.
  bool undoes = false;
  // Why nothing can be done with it, whatever it is about; or empty.
  std::string fault;

  // Its best name for a person.
  const std::string& reference() const {
    return !end_to_end_id.empty() ? end_to_end_id : !batch_id.empty() ? batch_id : bank_reference;
  }
};

struct BankReport {
  // Such as "camt.053". If a file has several messages, these two are of the first.
  std::string format;
  std::string message_id;
  std::vector<BankNotice> notices;
};

// Reads any version from camt.05x.001.02 and pain.002.001.03 on, with or without an envelope. A
// file that is too large, is not XML or holds none of these messages is refused whole.
absl::StatusOr<BankReport> ReadBankReport(string_view bytes);

}  // namespace tapledger
