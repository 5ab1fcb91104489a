#include "server/engine/jobs/retention.h"

#include <algorithm>

#include "server/engine/schema/accounts/account_codec.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/deny_list.h"
#include "server/engine/schema/finance/bank_batches.h"
#include "server/engine/schema/staff_actions.h"
#include "server/rules/privacy/forgetting.h"

namespace tapledger {
namespace {

// Finds the keys of `table` that are `due` in snapshots, and has the engine `drop` them. That gets
// a key again in the next turn if it returns false.
absl::Status Sweep(
    Engine& engine, Table table, const std::function<bool()>& go_on,
    absl::FunctionRef<bool(storage::Reader&, string_view key, string_view value)> due,
    absl::FunctionRef<bool(Transaction&, const std::string& key)> drop) {
  constexpr size_t kKeysPerSnapshot = 200'000;
  constexpr size_t kKeysPerCommit = 64;
  storage::KeyRange rest = Key(table).range();
  for (size_t seen = kKeysPerSnapshot; seen == kKeysPerSnapshot;) {
    seen = 0;
    std::vector<std::string> keys;
    TL_RETURN_IF_ERROR(engine.Read([&](Transaction& snapshot) {
      snapshot.store().Scan(storage::KeyRange(rest), [&](string_view key, string_view value) {
        if (due(snapshot.store(), key, value)) keys.emplace_back(key);
        if (++seen == kKeysPerSnapshot) rest.begin = std::string(key) + '\0';
        return seen < kKeysPerSnapshot;
      });
      return absl::OkStatus();
    }));
    for (size_t next = 0; go_on() && next < keys.size();) {
      TL_RETURN_IF_ERROR(engine.Run([&](Transaction& transaction) {
        const size_t end = std::min(next + kKeysPerCommit, keys.size());
        while (next < end && !transaction.turn_is_over() && drop(transaction, keys[next])) ++next;
      }));
    }
    if (!go_on()) return absl::CancelledError();
  }
  return absl::OkStatus();
}

// Of a request it keeps the id and the outcome. It needs no second turn.
bool DropKey(Transaction& transaction, const std::string& key) {
  storage::Writer& store = transaction.store();
  if (TableOf(key) == Table::kRequests) {
    const auto answer = LoadKnown<StoredAnswer>(store, key);
    store.Put(key, Encode(StoredAnswer{answer.request_digest, answer.outcome}));
  } else {
    store.Delete(key);
  }
  return true;
}

// Drops what is too old of one account after another.
class AccountSweeper {
 public:
  AccountSweeper(Instant travel, Instant money) : travel_(travel), money_(money) {}

  bool IsDue(const Account& account) const {
    return HasOldTravel(account) || IsBefore(account.money_since, money_);
  }

  // Returns whether it is done with that account.
  bool DoTurn(Transaction& transaction, const std::string& id) {
    OpenAccount account(transaction, id, OpenAccount::kOwnRecord);
    AccountContext& context = account.Change();
    if (!travel_done_) {
      travel_done_ = !HasOldTravel(context.account) || ForgetTravel(context, travel_, progress_);
      if (travel_done_) progress_ = {};
    }
    const bool done = travel_done_ && (!IsBefore(context.account.money_since, money_) ||
                                       ForgetMoney(context, money_, progress_));
    account.Save();
    if (done) *this = AccountSweeper(travel_, money_);
    return done;
  }

 private:
  static bool IsBefore(Date since, Instant cut) {
    return IsSet(since) && Instant(since.time_since_epoch()) < cut;
  }

  // Release 1.0.0 could lose the date of an account's oldest travel.
  bool HasOldTravel(const Account& account) const {
    if (!IsSet(account.travel_since)) return account.taps > account.forgotten.taps;
    return IsBefore(account.travel_since, travel_);
  }

  Instant travel_;
  Instant money_;
  bool travel_done_ = false;
  ForgettingProgress progress_;
};

// Deletes the records of type T whose `time_of` is before `before`.
template <typename T>
absl::Status DeleteOld(Engine& engine, Table table, const std::function<bool()>& go_on,
                       Instant before, Instant (*time_of)(const T&)) {
  return Sweep(
      engine, table, go_on,
      [&](auto& reader, auto key, auto value) {
        return time_of(Parse<T>(reader, key, value)) < before;
      },
      DropKey);
}

absl::Status SweepAll(Engine& engine, Instant travel, Instant money, uint64_t deny_changes,
                      const std::function<bool()>& go_on) {
  TL_RETURN_IF_ERROR(Sweep(
      engine, Table::kDenyChanges, go_on,
      [&](auto& /*reader*/, auto key, auto /*value*/) {
        return KeyParts(key).LongNumber() + kKeptDenyChanges <= deny_changes;
      },
      DropKey));
  // A feed's times serve only to judge trips.
  for (const Table table : {Table::kTimetableParts, Table::kServiceReports}) {
    TL_RETURN_IF_ERROR(Sweep(
        engine, table, go_on,
        [&](auto& /*reader*/, auto key, auto /*value*/) {
          return Instant(KeyParts(key).Day().time_since_epoch()) + Days(3) < travel;
        },
        DropKey));
  }
  AccountSweeper accounts(travel, money);
  TL_RETURN_IF_ERROR(Sweep(
      engine, Table::kAccounts, go_on,
      [&](auto& reader, auto key, auto value) {
        return accounts.IsDue(ParseAccount(reader, key, value));
      },
      [&](Transaction& transaction, const std::string& key) {
        return accounts.DoTurn(transaction, KeyParts(key).Text());
      }));
  TL_RETURN_IF_ERROR(
      DeleteOld<ReviewTap>(engine, Table::kReviewTaps, go_on, travel,
                           [](const ReviewTap& it) { return it.tap.reading.time + it.tap.delay; }));
  TL_RETURN_IF_ERROR(DeleteOld<TapOutcome>(engine, Table::kTapAnswers, go_on, travel,
                                           [](const TapOutcome& it) { return it.received; }));
  TL_RETURN_IF_ERROR(DeleteOld<BankBatch>(engine, Table::kBankBatches, go_on, money,
                                          [](const BankBatch& it) { return it.created; }));
  TL_RETURN_IF_ERROR(Sweep(
      engine, Table::kStaffActions, go_on,
      [&](auto& /*reader*/, auto key, auto /*value*/) { return TimeOfStaffAction(key) < money; },
      DropKey));
  // An answer may describe a trip. Its request id stays known, so it can never be done twice.
  return Sweep(
      engine, Table::kRequests, go_on,
      [&](auto& reader, auto key, auto value) {
        const auto answer = Parse<StoredAnswer>(reader, key, value);
        return IsSet(answer.time) && answer.time < travel;
      },
      DropKey);
}

}  // namespace

absl::Status DropOldRecords(Engine& engine, const Retention& retention,
                            const std::function<bool()>& go_on) {
  if (retention.travel_months == 0) return absl::OkStatus();
  Date today;
  Date swept;
  Instant travel;
  Instant money;
  uint64_t deny_changes = 0;
  TL_RETURN_IF_ERROR(engine.Read([&](Transaction& snapshot) {
    const Calendar& calendar = snapshot.calendar();
    today = calendar.DateOf(snapshot.now());
    swept = snapshot.globals().swept;
    deny_changes = snapshot.globals().deny_changes;
    travel = calendar.StartOf(AddMonths(today, -retention.travel_months));
    if (retention.money_months > 0)
      money = calendar.StartOf(AddMonths(today, -retention.money_months));
    return absl::OkStatus();
  }));
  if (swept >= today) return absl::OkStatus();
  const absl::Status status = SweepAll(engine, travel, money, deny_changes, go_on);
  if (!status.ok()) return absl::IsCancelled(status) ? absl::OkStatus() : status;
  return engine.Run([&](Transaction& transaction) {
    transaction.globals().swept = today;
    transaction.globals().erased_at = transaction.position();
  });
}

CardTraces::CardTraces(Transaction& snapshot, const std::vector<std::string>& cards) {
  storage::Reader& store = snapshot.store();
  const auto gather = [&](const storage::KeyRange& range, auto is_theirs) {
    store.Scan(range, [&](string_view key, string_view value) {
      if (is_theirs(key, value)) keys_.emplace_back(key);
      return true;
    });
  };
  gather(Key(Table::kReviewTaps).range(), [&](auto key, auto value) {
    return Contains(cards, Parse<ReviewTap>(store, key, value).card);
  });
  gather(Key(Table::kRequests).range(), [&](auto key, auto value) {
    return Contains(cards, Parse<StoredAnswer>(store, key, value).card);
  });
  gather(StaffActionRecords(), [&](auto key, auto value) {
    const std::vector<std::string> named = Parse<StaffAction>(store, key, value).cards;
    return std::find_first_of(named.begin(), named.end(), cards.begin(), cards.end()) !=
           named.end();
  });
  for (const std::string& card : cards)
    gather(Key(Table::kTapAnswers, card).range(), [](auto, auto) { return true; });
}

bool CardTraces::Erase(Transaction& transaction) {
  constexpr size_t kKeysPerTurn = 2000;
  for (size_t done = 0; done < kKeysPerTurn && !keys_.empty(); ++done) {
    if (TableOf(keys_.back()) == Table::kStaffActions) {
      EraseRiderFromStaffAction(transaction.store(), keys_.back());
    } else {
      DropKey(transaction, keys_.back());
    }
    keys_.pop_back();
  }
  return keys_.empty();
}

}  // namespace tapledger
