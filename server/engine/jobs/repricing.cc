#include "server/engine/jobs/repricing.h"

#include "server/engine/schema/accounts/open_account.h"
#include "server/rules/travel/booking.h"

namespace tapledger {
namespace {

constexpr size_t kAccountsPerCommit = 128;
// A snapshot pins the write buffers, so each covers only so many accounts.
constexpr size_t kAccountsPerSnapshot = 200'000;

enum class Extent { kOneTurn, kWhole };

// Returns how many trips changed, and by how much the balance did.
std::pair<int, Cents> RepriceAccount(Transaction& transaction, const std::string& id, Instant from,
                                     Extent extent) {
  OpenAccount account(transaction, id);
  if (account.id() != id || !account.existed() || account.account().last_tap < from) return {};
  AccountContext& context = account.Change();
  const Cents before = context.account.balance;
  int trips = Reprice(context, from, kForever, RevisionCause::kTariff);
  while (extent == Extent::kWhole && context.account.backlog.pending() &&
         transaction.store().status().ok()) {
    trips += WorkOnBacklog(context);
  }
  const Cents change = context.account.balance - before;
  account.Save();
  return {trips, change};
}

void PlanRepricing(Transaction& transaction, const TariffVersion& version) {
  if (!ReachesBack(version.from, transaction.now())) return;
  // One that is still under way starts over, to cover both.
  Repricing& pending = transaction.globals().repricing;
  pending = {version.number,
             pending.version != 0 ? std::min(version.from, pending.from) : version.from};
}

}  // namespace

absl::StatusOr<RepricingEffect> TryTariff(Engine& engine, Instant from,
                                          const std::shared_ptr<const Tariff>& tariff) {
  RepricingEffect effect;
  for (std::optional<std::string> next = ""; next;) {
    TL_RETURN_IF_ERROR(engine.Read([&](Transaction& snapshot) {
      snapshot.AddTariff(from, tariff);
      size_t tried = 0;
      ForEachCard(snapshot.store(), *std::exchange(next, std::nullopt), [&](const std::string& id) {
        if (++tried > kAccountsPerSnapshot) {
          next = id;
          return false;
        }
        snapshot.Try([&](Transaction& trial) {
          const auto [trips, change] = RepriceAccount(trial, id, from, Extent::kWhole);
          effect.trips += trips;
          effect.accounts += trips > 0 ? 1 : 0;
          (change < kNoCents ? effect.charged : effect.refunded) += std::max(change, -change);
        });
        return snapshot.store().status().ok();
      });
      return absl::OkStatus();
    }));
  }
  return effect;
}

uint32_t PublishTariff(Transaction& transaction, Instant from, std::shared_ptr<const Tariff> tariff,
                       string_view serialized, std::span<const TariffPiece> files) {
  const uint32_t number = transaction.AddTariff(from, std::move(tariff));
  TariffStore::Write(transaction.store(), number, from, serialized, files);
  PlanRepricing(transaction, transaction.tariffs().versions().back());
  return number;
}

Verdict WithdrawTariff(Transaction& transaction, uint32_t number, const Signature& signature) {
  if (number == 0 || number > transaction.globals().tariffs) {
    return Refuse(Outcome::kNotFound, "F4", "there is no version ", number, ": the last is ",
                  transaction.globals().tariffs);
  }
  const TariffVersion version = transaction.tariffs().versions()[number - 1];
  if (version.withdrawn) {
    return Refuse(Outcome::kWrongState, "F4", "version ", number, " has been withdrawn already");
  }
  if (version.from <= transaction.now()) {
    const std::string since = IsSet(version.from)
                                  ? FormatDate(transaction.calendar().TravelDateOf(version.from))
                                  : "the start";
    return Refuse(Outcome::kTooLate, "F4", "version ", number, " dates from ", since,
                  ", so it can only be corrected: publish with --corrects ", number);
  }
  transaction.WithdrawTariff(number);
  transaction.store().Put(Key(Table::kWithdrawals, transaction.globals().withdrawals),
                          Encode(Withdrawal{number, transaction.now(), signature}));
  PlanRepricing(transaction, version);
  return {};
}

absl::Status ContinueRepricing(Engine& engine, const std::function<bool()>& go_on) {
  while (go_on()) {
    Repricing work;
    uint32_t withdrawals = 0;
    std::vector<std::string> ids;
    TL_RETURN_IF_ERROR(engine.Read([&](Transaction& snapshot) {
      work = snapshot.globals().repricing;
      withdrawals = snapshot.globals().withdrawals;
      if (work.version == 0) return absl::OkStatus();
      ForEachCard(snapshot.store(), work.next_account, [&](const std::string& id) {
        ids.push_back(id);
        return ids.size() <= kAccountsPerSnapshot;
      });
      return absl::OkStatus();
    }));
    if (work.version == 0) break;

    const size_t count = std::min(ids.size(), kAccountsPerSnapshot);
    size_t next = 0;
    bool superseded = false;
    do {
      TL_RETURN_IF_ERROR(engine.Run([&](Transaction& transaction) {
        Repricing& pending = transaction.globals().repricing;
        superseded =
            pending.version != work.version || transaction.globals().withdrawals != withdrawals;
        if (superseded) return;
        const size_t end = std::min(next + kAccountsPerCommit, count);
        while (next < end && !transaction.turn_is_over()) {
          RepriceAccount(transaction, ids[next++], work.from, Extent::kOneTurn);
        }
        pending = next < ids.size() ? Repricing{work.version, work.from, ids[next]} : Repricing();
      }));
    } while (next < count && !superseded && go_on());
  }
  return absl::OkStatus();
}

}  // namespace tapledger
