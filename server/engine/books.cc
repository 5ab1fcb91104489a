#include "server/engine/books.h"

namespace tapledger {

std::map<std::string, OperatorBooks> SumBooks(storage::Reader& reader, TravelDate from,
                                              TravelDate through) {
  std::map<std::string, OperatorBooks> sums;
  reader.Scan({Key(Table::kTotals, from).str(), Key(Table::kTotals, through + Days(1)).str()},
              [&](string_view key, string_view value) {
                KeyParts parts(key);
                parts.Day();
                OperatorBooks& books = sums[parts.Text()];
                (parts.Number() != 0 ? books.late : books.on_time)
                    .Add(Parse<BookTotals>(reader, key, value));
                return true;
              });
  return sums;
}

Verdict CloseBooks(Transaction& transaction, TravelDate through) {
  if (through >= transaction.calendar().TravelDateOf(transaction.now())) {
    return Refuse(Outcome::kTooEarly, "", "travel date ", FormatDate(through), " has not ended");
  }
  TravelDate& closed = transaction.globals().closed_through;
  closed = std::max(closed, through);
  return {};
}

}  // namespace tapledger
