#pragma once

#include <string>

#include "server/engine/bank_batches.h"

namespace tapledger {

// The batch as an ISO 20022 file for the bank: pain.001.001.09 for payouts, pain.008.001.08 for
// invoices. The same batch always gives the same bytes.
std::string SepaXml(const BankBatch& batch);

// Each gives the text in capitals and without spaces, or says what is wrong with it.
absl::StatusOr<std::string> ParseBic(string_view text);
absl::StatusOr<std::string> ParseCreditorId(string_view text);

// SEPA allows few characters in a reference, such as a mandate's.
absl::Status CheckSepaReference(string_view text);

}  // namespace tapledger
