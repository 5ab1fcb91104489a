#include "server/engine/open_account.h"

#include "server/engine/deny_list.h"
#include "server/rules/timers.h"

namespace tapledger {

namespace {

// A timer is never cancelled: one that finds nothing to do costs less than the cancelling would.
bool IsTimerFor(Instant due, Instant wakes, Instant now) {
  return wakes > now && wakes <= ceil<std::chrono::seconds>(due);
}

}  // namespace

DocumentId ClaimInIndex(string_view key) {
  KeyParts parts(key);
  parts.Number();
  parts.Day();
  return {parts.Text(), parts.Number()};
}

DocumentId BillInIndex(string_view key) {
  KeyParts parts(key);
  parts.Day();
  return {parts.Text(), parts.Number()};
}

DocumentId PayoutInIndex(string_view key) {
  KeyParts parts(key);
  return {parts.Text(), parts.Number()};
}

Key ClaimIndexKey(string_view account, const Claim& claim) {
  return Key(Table::kClaimsByState, static_cast<uint32_t>(claim.state), claim.decide_by, account,
             claim.number);
}

OpenAccount::OpenAccount(Transaction& transaction, string_view card_id, Which which)
    : transaction_(transaction),
      store_(transaction.store()),
      id_(card_id),
      dossier_{account_, *this, transaction.tariffs(), transaction.now(),
               transaction.globals().closed_through},
      encoder_(transaction.TakeEncoder()) {
  if (which == kPayingAccount) transaction.NoteOpening();
  existed_ = Read();
  if (!account_.pays_from.empty() && which == kPayingAccount) {
    id_ = std::exchange(account_, {}).pays_from;
    if (!Read()) ReportDamage(store_, Key(Table::kAccounts, id_));
    for (uint32_t card = 1; card < account_.cards.size(); ++card) {
      if (account_.cards[card].id == card_id) dossier_.card = card;
    }
  }
  if (account_.cards.empty()) account_ = NewAccount(CardKind::kAnonymous);
  if (existed_) unwritten_page_ = account_.page + 1;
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

Dossier& OpenAccount::Change() {
  CatchUp(dossier_);
  return dossier_;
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
  FlushFacts();
  const Instant due = NextDue(account_);
  account_.due = due != kForever ? due : Instant();
  if (IsSet(account_.due) && !IsTimerFor(due, account_.wakes, dossier_.now)) {
    account_.wakes = ceil<std::chrono::seconds>(due);
    transaction_.SetTimer(account_.wakes, id_);
  }
  if (account_.wakes < dossier_.now) account_.wakes = {};
  if (std::exchange(card_changed_, false)) {
    for (uint32_t card = 0; card < account_.cards.size(); ++card) {
      SetDenial(transaction_, CardId(card), DenialOf(account_, card));
    }
  }
  store_.Put(Key(Table::kAccounts, id_), transaction_.Encoded(account_));
}

template <typename Fact>
void OpenAccount::AddFact(uint32_t page, const Fact& fact) {
  if (page != buffered_page_) FlushFacts();
  buffered_page_ = page;
  facts_.Add(fact);
}

void OpenAccount::FlushFacts() {
  if (encoder_.bytes().empty()) return;
  // Starting a page with a Put lets a later read stop there, without searching older files.
  const bool starts = buffered_page_ >= unwritten_page_;
  store_.Write(starts ? storage::Operation::kPut : storage::Operation::kAppend,
               Key(Table::kPages, id_, buffered_page_), encoder_.bytes());
  if (starts) unwritten_page_ = buffered_page_ + 1;
  encoder_.Clear();
}

Page OpenAccount::ReadPage(uint32_t number) {
  FlushFacts();
  const Key key(Table::kPages, id_, number);
  const std::optional<string_view> bytes = store_.Get(key);
  Page page;
  if (bytes ? DecodePage(*bytes, page) : number == 0) return page;
  ReportDamage(store_, key);
  return {};
}

void OpenAccount::SetIndex(const Key& key, bool present) {
  store_.Write(present ? storage::Operation::kPut : storage::Operation::kDelete, key, "");
}

void OpenAccount::Add(uint32_t page, const PageStart& start) { AddFact(page, start); }
void OpenAccount::Add(uint32_t page, const Tap& tap) { AddFact(page, tap); }

void OpenAccount::Add(uint32_t page, const Entry& entry) {
  AddFact(page, entry);
  transaction_.Count(entry);
}

void OpenAccount::Add(uint32_t page, const CardEvent& event) {
  AddFact(page, event);
  card_changed_ = true;
}

void OpenAccount::Add(const TripRevision& revision, TripStatus before) {
  AddFact(revision.page, revision);
  const Trip& trip = revision.trip;
  if ((trip.status == TripStatus::kUnpriced) != (before == TripStatus::kUnpriced)) {
    SetIndex(Key(Table::kUnpricedTrips, id_, trip.start(), trip.id),
             trip.status == TripStatus::kUnpriced);
  }
  if (trip.status != TripStatus::kComplete) return;
  const DelayScheme* scheme = dossier_.tariffs.At(trip.check_in).DelaySchemeOf(trip.operator_id);
  if (scheme != nullptr && scheme->pay_unasked) {
    transaction_.NoteDelayCheck(dossier_.calendar().TravelDateOf(trip.check_out), id_);
  }
}

void OpenAccount::Rewrite(uint32_t number, const Page& kept, const Page& dropped) {
  FlushFacts();
  store_.Put(Key(Table::kPages, id_, number), EncodeRewrittenPage(kept));
  for (const TripRevision& revision : dropped.revisions) {
    const Trip& trip = revision.trip;
    if (trip.status == TripStatus::kUnpriced)
      SetIndex(Key(Table::kUnpricedTrips, id_, trip.start(), trip.id), false);
  }
  for (const Entry& entry : dropped.entries) {
    const Key key = TotalsKey(entry, Table::kForgottenTotals);
    BookTotals totals = Load<BookTotals>(store_, key).value_or(BookTotals());
    totals.Add(entry);
    store_.Put(key, Encode(totals));
  }
}

Profile OpenAccount::ReadProfile() {
  return Load<Profile>(store_, Key(Table::kProfiles, id_)).value_or(Profile());
}

Order OpenAccount::ReadOrder(uint32_t number) {
  return LoadKnown<Order>(store_, Key(Table::kOrders, id_, number));
}

Bill OpenAccount::ReadBill(uint32_t number) {
  return LoadKnown<Bill>(store_, Key(Table::kBills, id_, number));
}

Payout OpenAccount::ReadPayout(uint32_t number) {
  return LoadKnown<Payout>(store_, Key(Table::kPayouts, id_, number));
}

Claim OpenAccount::ReadClaim(uint32_t number) {
  return LoadKnown<Claim>(store_, Key(Table::kClaims, id_, number));
}

void OpenAccount::Write(const Profile& profile) {
  store_.Put(Key(Table::kProfiles, id_), Encode(profile));
}

void OpenAccount::Write(const Order& order) {
  store_.Put(Key(Table::kOrders, id_, order.number), Encode(order));
}

void OpenAccount::Write(const Bill& bill) {
  store_.Put(Key(Table::kBills, id_, bill.number), Encode(bill));
  SetIndex(Key(Table::kUnpaidBills, bill.last_date, id_, bill.number),
           bill.state != BillState::kPaid);
}

void OpenAccount::Write(const Payout& payout) {
  store_.Put(Key(Table::kPayouts, id_, payout.number), Encode(payout));
  SetIndex(Key(Table::kWaitingPayouts, id_, payout.number), payout.state == PayoutState::kWaiting);
}

void OpenAccount::Write(const Claim& claim) {
  const Key key(Table::kClaims, id_, claim.number);
  if (const std::optional<Claim> before = Load<Claim>(store_, key)) {
    SetIndex(ClaimIndexKey(id_, *before), false);
  }
  store_.Put(key, Encode(claim));
  SetIndex(ClaimIndexKey(id_, claim), true);
  if (claim.state == ClaimState::kWaiting) ++transaction_.globals().delay_news;
}

}  // namespace tapledger
