#include "server/engine/schema/commit_changes.h"

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/engine/schema/accounts/account_codec.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "server/engine/schema/schema.h"
#include "storage/journal/record.h"

namespace tapledger {
namespace {

using storage::Operation;

bool VisitFacts(string_view bytes, absl::FunctionRef<void(Change)> visit) {
  Page page;
  std::vector<FactTag> tags;
  if (!DecodePage(bytes, page, &tags)) return false;
  if (Contains(tags, FactTag::kRewritten)) return true;
  const TripRevision* revision = page.revisions.data();
  const Entry* entry = page.entries.data();
  const CardEvent* event = page.events.data();
  for (const FactTag tag : tags) {
    if (tag == FactTag::kRevision) visit(revision++);
    if (tag == FactTag::kEntry) visit(entry++);
    if (tag == FactTag::kEvent) visit(event++);
  }
  return true;
}

}  // namespace

bool ForEachChange(string_view record,
                   absl::FunctionRef<void(const std::string&, const Account&, Change)> visit) {
  // Whatever changes an account also stores it, and that names its cards.
  absl::flat_hash_map<std::string, string_view> accounts;
  const auto note_account = [&](Operation operation, string_view key, string_view value) {
    if (TableOf(key) == Table::kAccounts && operation == Operation::kPut) {
      accounts[KeyParts(key).Text()] = value;
    }
  };
  bool intact = true;
  const auto visit_write = [&](Operation operation, string_view key, string_view value) {
    const Table table = TableOf(key);
    const bool is_page = table == Table::kPages || table == Table::kSubpages;
    if (operation == Operation::kDelete || (!is_page && table != Table::kClaims)) return;
    const std::string id = KeyParts(key).Text();
    Account account;
    Claim claim;
    intact = intact && DecodeAccount(accounts[id], account) &&
             (is_page ? VisitFacts(value, [&](Change change) { visit(id, account, change); })
                      : Decode(value, claim));
    if (intact && !is_page) visit(id, account, &claim);
  };
  return storage::ForEachWrite(record, note_account) &&
         storage::ForEachWrite(record, visit_write) && intact;
}

}  // namespace tapledger
