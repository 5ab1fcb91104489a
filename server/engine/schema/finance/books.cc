#include "server/engine/schema/finance/books.h"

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

Cents SumDebits(storage::Reader& reader, TravelDate from, TravelDate through) {
  Cents sum;
  for (auto& [operator_id, books] : SumBooks(reader, from, through)) {
    books.on_time.Add(books.late);
    for (const Turnover& turnover : books.on_time.books) sum += turnover.debit;
  }
  return sum;
}

std::vector<VatLine> SumVat(Transaction& snapshot, TravelDate from, TravelDate through) {
  storage::Reader& reader = snapshot.store();
  const Globals& globals = snapshot.globals();
  std::map<TravelDate, uint32_t> closings;
  reader.Scan({Key(Table::kClosings, from).str(), Key(Table::kClosings).range().end},
              [&](string_view key, string_view value) {
                const TravelDate last = KeyParts(key).Day();
                closings[last] = Parse<uint32_t>(reader, key, value);
                return last < through;
              });
  const auto versions_on = [&](TravelDate date) -> uint32_t {
    if (date > globals.closed_through) return globals.tariffs;
    // Release 1.0.0 closed the days before these, and knew no VAT.
    const auto closing = closings.lower_bound(date);
    return closing != closings.end() && date >= globals.closed_sum_from ? closing->second : 0;
  };
  VatSums sums(snapshot.tariffs());
  reader.Scan({Key(Table::kTotals, from).str(), Key(Table::kTotals, through + Days(1)).str()},
              [&](string_view key, string_view value) {
                KeyParts parts(key);
                const TravelDate date = parts.Day();
                const auto totals = Parse<BookTotals>(reader, key, value);
                Cents gross;
                for (const Book book : kBooksWithVat) gross += totals.Credit(book);
                sums.Add(parts.Text(), date, versions_on(date), gross);
                return true;
              });
  return sums.Lines();
}

Verdict CloseBooks(Transaction& transaction, TravelDate through) {
  if (through >= transaction.calendar().TravelDateOf(transaction.now())) {
    return Refuse(Outcome::kTooEarly, "", "travel date ", FormatDate(through), " has not ended");
  }
  Globals& globals = transaction.globals();
  if (through <= globals.closed_through) return {};
  const TravelDate from = std::exchange(globals.closed_through, through) + Days(1);
  if (!IsSet(globals.closed_sum_from)) globals.closed_sum_from = from;
  transaction.store().Put(Key(Table::kClosings, through), Encode(globals.tariffs));
  transaction.Flush();
  globals.closed_sum += SumDebits(transaction.store(), from, through);
  return {};
}

}  // namespace tapledger
