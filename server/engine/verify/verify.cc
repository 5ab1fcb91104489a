#include "server/engine/verify/verify.h"

#include <set>
#include <tuple>

#include "common/currency.h"
#include "server/engine/core/snapshot.h"
#include "server/engine/schema/finance/bank_batches.h"
#include "server/engine/schema/finance/books.h"
#include "server/engine/schema/staff_actions.h"
#include "server/engine/verify/verify_account.h"
#include "server/engine/verify/verify_revenue.h"
#include "storage/store.h"

namespace tapledger {
namespace {

void CheckTotals(Transaction& snapshot, EntrySums& sums, FaultList& damage) {
  storage::Reader& store = snapshot.store();
  const Currency& currency = snapshot.tariffs().currency();
  if (sums.transfers != kNoCents) {
    damage.Add("the books",
               StrCat(currency.Format(sums.transfers), " is on its way between cards"));
  }
  store.Scan(Key(Table::kForgottenTotals).range(), [&](string_view key, string_view value) {
    const std::string total = StrCat(string_view(Key(Table::kTotals)), key.substr(1));
    sums.totals[total].Add(Parse<BookTotals>(store, key, value));
    return true;
  });
  store.Scan(Key(Table::kTotals).range(), [&](string_view key, string_view value) {
    if (Parse<BookTotals>(store, key, value).books != sums.totals[std::string(key)].books) {
      KeyParts parts(key);
      const Date day = parts.Day();
      damage.Add(StrCat("the books of ", FormatDate(day), ", operator ", Quoted(parts.Text())),
                 "the totals are not the sum of the entries");
    }
    sums.totals.erase(std::string(key));
    return true;
  });
  for (const auto& [key, totals] : sums.totals) {
    damage.Add(StrCat("the books of ", FormatDate(KeyParts(key).Day())),
               "there are entries, but no totals");
  }
}

void CheckClosedDays(Transaction& snapshot, FaultList& damage) {
  const Globals& globals = snapshot.globals();
  if (!IsSet(globals.closed_sum_from)) return;
  const Cents sum = SumDebits(snapshot.store(), globals.closed_sum_from, globals.closed_through);
  if (sum == globals.closed_sum) return;
  const Currency& currency = snapshot.tariffs().currency();
  damage.Add(StrCat("the books through ", FormatDate(globals.closed_through)),
             StrCat("they were closed at ", currency.Format(globals.closed_sum),
                    ", and now come to ", currency.Format(sum)));
}

// An invoice or a payout goes to the bank again only after it has come back.
void CheckBankBatches(storage::Reader& store, FaultList& damage) {
  std::set<std::tuple<BatchKind, std::string, uint32_t>> with_bank;
  store.Scan(Key(Table::kBankBatches).range(), [&](string_view key, string_view value) {
    const auto batch = Parse<BankBatch>(store, key, value);
    for (const BatchItem& item : batch.items) {
      if (batch.cancelled && (batch.settled || item.booked || !item.returned)) {
        damage.Add(
            StrCat("card ", Quoted(item.account)),
            StrCat("its payment in batch ", batch.number, " stands, but that was cancelled"));
      }
      if (item.returned || with_bank.emplace(batch.kind, item.account, item.document).second)
        continue;
      damage.Add(StrCat("card ", Quoted(item.account)),
                 StrCat(batch.kind == BatchKind::kPayouts ? "payout " : "bill ", item.document,
                        " went to the bank a second time, in batch ", batch.number));
    }
    return true;
  });
}

// Retention drops only the oldest actions, so the rest run on to the last number with no gap.
void CheckStaffActions(Transaction& snapshot, FaultList& damage) {
  storage::Reader& store = snapshot.store();
  uint64_t last = 0;
  StaffActionsOf("", Instant(), kForever).Read(store, [&](string_view, const StaffAction& action) {
    if (last != 0 && action.number != last + 1) {
      damage.Add("the staff actions", StrCat("number ", last + 1, " is missing"));
    }
    if (!IsStaffActionListed(store, action)) {
      damage.Add("the staff actions", StrCat("number ", action.number, " is not under its person"));
    }
    last = action.number;
    return true;
  });
  if (last != 0 && last != snapshot.globals().staff_actions) {
    damage.Add("the staff actions", StrCat("those after number ", last, " are missing"));
  }
}

// Reading the versions has checked that each withdrawal names one of them.
void CheckTariffRecords(Transaction& snapshot, FaultList& damage) {
  storage::Reader& store = snapshot.store();
  std::pair<uint32_t, uint32_t> last;
  store.Scan(Key(Table::kTariffFiles).range(), [&](string_view key, string_view value) {
    KeyParts parts(key);
    const uint32_t version = parts.Number();
    const uint32_t piece = parts.Number();
    if (Parse<TariffPiece>(store, key, value).name.empty() ||
        version > snapshot.globals().tariffs ||
        piece != (version == last.first ? last.second + 1 : 1)) {
      damage.Add(StrCat("tariff version ", version), "its files are not as they were published");
    }
    last = {version, piece};
    return true;
  });
  for (const TariffVersion& version : snapshot.tariffs().versions()) {
    if (version.withdrawn &&
        TariffStore::ReadWithdrawal(store, version.number).time >= version.from) {
      damage.Add(StrCat("tariff version ", version.number), "it was withdrawn after its start");
    }
  }
}

}  // namespace

Verification VerifyBooks(Transaction& snapshot, const std::function<void(uint64_t)>& progress) {
  Verification result{.currency = snapshot.tariffs().currency()};
  EntrySums sums;
  ForEachCard(snapshot.store(), "", [&](const std::string& id) {
    VerifyAccount(snapshot, id, sums, result);
    if (progress) progress(result.cards);
    return true;
  });
  CheckTotals(snapshot, sums, result.damage);
  VerifyRevenue(snapshot, sums, result.damage);
  CheckTariffRecords(snapshot, result.damage);
  CheckClosedDays(snapshot, result.damage);
  CheckBankBatches(snapshot.store(), result.damage);
  CheckStaffActions(snapshot, result.damage);
  return result;
}

absl::StatusOr<Verification> VerifyStore(storage::StoreOptions options,
                                         const std::function<void(uint64_t)>& progress) {
  DescribeTables(options);
  options.serving = false;
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<storage::Store> store, storage::Store::Open(options));
  TL_RETURN_IF_ERROR(store->VerifyFiles());
  if (store->tip().position == 0) {
    return absl::FailedPreconditionError(
        "the store has no checkpoint yet: if its journal is in PostgreSQL, give --journal");
  }
  TariffStore tariffs;
  Verification verification;
  TL_RETURN_IF_ERROR(ReadSnapshot(store->Read(), tariffs, Instant(), [&](Transaction& snapshot) {
    verification = VerifyBooks(snapshot, progress);
    return absl::OkStatus();
  }));
  return verification;
}

}  // namespace tapledger
