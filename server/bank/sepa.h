#pragma once

#include <string>

#include "server/engine/schema/finance/bank_batches.h"

namespace tapledger {

// The batch as an ISO 20022 file for the bank: pain.001.001.09 for payouts, pain.008.001.08 for
// invoices. The same batch always gives the same bytes.
std::string SepaXml(const BankBatch& batch);

}  // namespace tapledger
