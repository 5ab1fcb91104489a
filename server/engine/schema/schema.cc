#include "server/engine/schema/schema.h"

#include "storage/folder.h"

namespace tapledger {
namespace {

storage::Tables TablesOf(std::initializer_list<Table> tables) {
  std::string letters;
  for (const Table table : tables) letters += static_cast<char>(table);
  return storage::Tables(letters);
}

}  // namespace

void DescribeTables(storage::StoreOptions& options) {
  options.unordered = TablesOf({Table::kAccounts, Table::kPages, Table::kProfiles, Table::kOrders,
                                Table::kBills, Table::kPayouts, Table::kClaims, Table::kTapIds,
                                Table::kTapAnswers, Table::kRequests, Table::kAdjustments});
  options.cached = TablesOf({Table::kAccounts, Table::kTotals, Table::kRevenue, Table::kGlobals});
}

std::string KeyParts::Text() {
  std::string text(rest_.substr(0, rest_.find('\0')));
  rest_.remove_prefix(std::min(rest_.size(), text.size() + 1));
  return text;
}

uint64_t KeyParts::BigEndian(size_t bytes) {
  uint64_t number = 0;
  for (; bytes > 0 && !rest_.empty(); --bytes, rest_.remove_prefix(1)) {
    number = number << 8 | static_cast<unsigned char>(rest_[0]);
  }
  return number;
}

void ReportDamage(storage::Reader& reader, string_view key) {
  // The rest of the key may be a card's number, which has no place in a log.
  reader.Fail(Damaged("a record of table '", key.substr(0, 1), "' is missing or damaged"));
}

void ParseIds(storage::Reader& reader, string_view key, string_view bytes, std::vector<Name>& ids) {
  Decoder decoder(bytes);
  while (!decoder.done()) ids.emplace_back(decoder.Next<string_view>());
  if (!decoder.ok()) ReportDamage(reader, key);
}

void BookTotals::Add(const Entry& entry) {
  const auto debit = static_cast<size_t>(entry.debit);
  const auto credit = static_cast<size_t>(entry.credit);
  if (std::max(debit, credit) >= books.size()) books.resize(std::max(debit, credit) + 1);
  books[debit].debit += entry.amount;
  books[credit].credit += entry.amount;
}

void BookTotals::Add(const BookTotals& other) {
  books.resize(std::max(books.size(), other.books.size()));
  for (size_t i = 0; i < other.books.size(); ++i) {
    books[i].debit += other.books[i].debit;
    books[i].credit += other.books[i].credit;
  }
}

Turnover BookTotals::Of(Book book) const {
  const auto index = static_cast<size_t>(book);
  return index < books.size() ? books[index] : Turnover();
}

}  // namespace tapledger
