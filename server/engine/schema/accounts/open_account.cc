#include "server/engine/schema/accounts/open_account.h"

#include "server/engine/schema/accounts/account_codec.h"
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

// Most timers are for the end of a trip's longest time, and find that the trip has ended. One that
// is far off goes on the minute before, where a batch's timers share a key. If there is then still
// something to do, the account gets a timer for the very second.
Instant TimeToWake(Instant due, Instant now) {
  const Instant second = ceil<std::chrono::seconds>(due);
  return second - now > Minutes(5) ? floor<Minutes>(second) : second;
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
  if (bytes && !DecodeAccount(*bytes, account_)) {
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
  ReserveEntryNumbers(
      context_, ParseAccount(store_, own_record, store_.Get(own_record).value_or("")).entries);
}

void OpenAccount::Wake(Transaction& transaction, string_view id) {
  transaction.NoteOpening();
  const AccountStart start = LoadAccountStart(transaction.store(), Key(Table::kAccounts, id));
  const Instant now = transaction.now();
  if (!IsSet(start.due) ||
      (start.due > now && (start.due_has_timer || IsTimerFor(start.due, start.wakes, now)))) {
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
  SetTimers();
  if (std::exchange(card_changed_, false)) {
    for (uint32_t card = 0; card < account_.cards.size(); ++card) {
      SetDenial(transaction_, CardId(card), DenialOf(account_, card));
    }
  }
  // FlushFacts has left the encoder empty.
  EncodeAccount(account_, *encoder_);
  store_.Put(Key(Table::kAccounts, id_), encoder_->bytes());
  encoder_->Clear();
}

void OpenAccount::SetTimers() {
  // With a timer of its own, a bill needs no write to the account after each trip's timer.
  for (DraftBill& draft : account_.drafts) {
    if (!std::exchange(draft.has_timer, true))
      transaction_.SetTimer(ceil<std::chrono::seconds>(draft.issue_at), id_);
  }
  const Instant due = NextDue(account_);
  account_.due = due != kForever ? due : Instant();
  if (IsSet(account_.due) && !DueHasTimer(account_) &&
      !IsTimerFor(due, account_.wakes, context_.now)) {
    account_.wakes = TimeToWake(due, context_.now);
    transaction_.SetTimer(account_.wakes, id_);
  }
  if (account_.wakes < context_.now) account_.wakes = {};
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
