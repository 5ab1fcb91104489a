#include "server/engine/schema/accounts/open_account.h"

#include "server/engine/schema/deny_list.h"
#include "server/rules/cards/closing.h"
#include "server/rules/cards/timers.h"
#include "server/rules/claims/habits.h"
#include "server/rules/travel/booking.h"

namespace tapledger {
namespace {

// A timer is never cancelled: one that finds nothing to do costs less than the cancelling would.
bool IsTimerFor(Instant due, Instant wakes, Instant now) {
  return wakes > now && wakes <= ceil<std::chrono::seconds>(due);
}

}  // namespace

OpenAccount::OpenAccount(Transaction& transaction, string_view card_id, Which which)
    : transaction_(transaction),
      store_(transaction.store()),
      id_(card_id),
      context_{account_, *this, transaction.tariffs(), transaction.now(),
               transaction.globals().closed_through},
      encoder_(transaction.BorrowEncoder()) {
  if (which == kPayingAccount) transaction.NoteOpening();
  existed_ = Read();
  if (!account_.pays_from.empty() && which == kPayingAccount) {
    id_ = std::exchange(account_, {}).pays_from;
    if (!Read()) ReportDamage(store_, Key(Table::kAccounts, id_));
    for (uint32_t card = 1; card < account_.cards.size(); ++card) {
      if (account_.cards[card].id == card_id) context_.card = card;
    }
  }
  if (account_.cards.empty()) account_ = NewAccount(CardKind::kAnonymous);
  if (existed_) unwritten_page_ = account_.page + 1;
  listed_backlog_ = account_.backlog.pending();
}

bool OpenAccount::Read() {
  const Key key(Table::kAccounts, id_);
  const std::optional<string_view> bytes = store_.Get(key);
  if (bytes && !Decode(*bytes, account_)) {
    ReportDamage(store_, key);
    account_ = {};
  }
  return bytes.has_value();
}

AccountContext& OpenAccount::Change() {
  if (account_.origin == Origin::kFormat1) [[unlikely]]
    Raise();
  CatchUp(context_);
  return context_;
}

void OpenAccount::Raise() {
  for (const std::string& key : IndexKeys()) SetIndex(key, true);
  account_.origin = Origin::kRaised;
  account_.format_1_entries = account_.entries;
  account_.format_1_claims = account_.claims;
  account_.habit_checks.resize(std::min(account_.habit_checks.size(), kMaxHabitChecks));
  if (account_.cards.size() == 1) return;
  const Key own_record(Table::kAccounts, account_.cards.back().id);
  ReserveEntryNumbers(context_, LoadKnown<Account>(store_, own_record).entries);
}

void OpenAccount::Wake(Transaction& transaction, string_view id) {
  transaction.NoteOpening();
  const AccountStart start = LoadAccountStart(transaction.store(), Key(Table::kAccounts, id));
  const Instant now = transaction.now();
  if (!IsSet(start.due) || (start.due > now && IsTimerFor(start.due, start.wakes, now))) {
    return;
  }
  OpenAccount account(transaction, id, kOwnRecord);
  account.Change();
  account.Save();
}

void OpenAccount::Save() {
  if (account_.closed) [[unlikely]]
    SettleClosedAccount(context_);
  FlushFacts();
  if (listed_backlog_ != account_.backlog.pending()) [[unlikely]] {
    listed_backlog_ = !listed_backlog_;
    SetIndex(Key(Table::kBacklogs, id_), listed_backlog_);
    transaction_.globals().backlogs += listed_backlog_ ? 1 : -1;
  }
  const Instant due = NextDue(account_);
  account_.due = due != kForever ? due : Instant();
  if (IsSet(account_.due) && !IsTimerFor(due, account_.wakes, context_.now)) {
    account_.wakes = ceil<std::chrono::seconds>(due);
    transaction_.SetTimer(account_.wakes, id_);
  }
  if (account_.wakes < context_.now) account_.wakes = {};
  if (std::exchange(card_changed_, false)) {
    for (uint32_t card = 0; card < account_.cards.size(); ++card) {
      SetDenial(transaction_, CardId(card), DenialOf(account_, card));
    }
  }
  store_.Put(Key(Table::kAccounts, id_), transaction_.BorrowEncoder()->Add(account_).bytes());
}

void OpenAccount::SetIndex(string_view key, bool present) {
  store_.Write(present ? storage::Operation::kPut : storage::Operation::kDelete, key, "");
}

void WorkOnSomeBacklog(Transaction& transaction) {
  std::optional<std::string> id;
  transaction.store().Scan(Key(Table::kBacklogs).range(), [&](string_view key, string_view) {
    id = KeyParts(key).Text();
    return false;
  });
  if (!id) return ReportDamage(transaction.store(), Key(Table::kBacklogs));
  OpenAccount account(transaction, *id, OpenAccount::kOwnRecord);
  WorkOnBacklog(account.Change());
  account.Save();
}

}  // namespace tapledger
