// The general ledger's totals, which are kept by travel date and operator as entries are posted.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/engine/core/transaction.h"
#include "server/rules/money/vat.h"

namespace tapledger {

struct OperatorBooks {
  BookTotals on_time;
  // Of days that were closed when it was booked.
  BookTotals late;
};

// By operator; entries of no operator are under the empty one.
std::map<std::string, OperatorBooks> SumBooks(storage::Reader& reader, TravelDate from,
                                              TravelDate through);

// All debits of those dates, on every book.
Cents SumDebits(storage::Reader& reader, TravelDate from, TravelDate through);

// The VAT in all that was booked on those dates. A closed day keeps the rates that it had when it
// was closed.
std::vector<VatLine> SumVat(Transaction& snapshot, TravelDate from, TravelDate through);

Verdict CloseBooks(Transaction& transaction, TravelDate through);

}  // namespace tapledger
