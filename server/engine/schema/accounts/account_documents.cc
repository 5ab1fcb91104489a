// The part of OpenAccount that reads, writes and finds an account's documents.

#include <algorithm>

#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/format_1.h"

namespace tapledger {

Key ClaimIndexKey(string_view account, const Claim& claim) {
  return Key(Table::kClaimsByState, static_cast<uint32_t>(claim.state), claim.decide_by, account,
             claim.number);
}

Key HeldAdjustmentKey(string_view account, const Adjustment& adjustment) {
  return Key(Table::kHeldAdjustments, adjustment.asked, account, adjustment.number);
}

template <typename Document>
Document OpenAccount::ReadDocument(Table table, uint32_t number) {
  const Key key(table, id_, number);
  const std::optional<string_view> bytes = store_.Get(key);
  if (!bytes) {
    ReportDamage(store_, key);
    return {};
  }
  transaction_.CountWork(kWorkToRead + bytes->size() / kBytesPerRecord);
  return Parse<Document>(store_, key, *bytes);
}

template <typename Document>
void OpenAccount::WriteDocument(Table table, const Document& document) {
  const Transaction::BorrowedEncoder encoder = transaction_.BorrowEncoder();
  const string_view bytes = encoder->Add(document).bytes();
  transaction_.CountWork(kWorkToWrite + bytes.size() / kBytesPerRecord);
  store_.Put(Key(table, id_, document.number), bytes);
}

Profile OpenAccount::ReadProfile() {
  return Load<Profile>(store_, Key(Table::kProfiles, id_)).value_or(Profile());
}

Order OpenAccount::ReadOrder(uint32_t number) {
  return ReadDocument<Order>(Table::kOrders, number);
}

Bill OpenAccount::ReadBill(uint32_t number) { return ReadDocument<Bill>(Table::kBills, number); }

Payout OpenAccount::ReadPayout(uint32_t number) {
  auto payout = ReadDocument<Payout>(Table::kPayouts, number);
  FillNewFields(payout);
  return payout;
}

Claim OpenAccount::ReadClaim(uint32_t number) {
  auto claim = ReadDocument<Claim>(Table::kClaims, number);
  FillNewFields(context_.tariffs, claim);
  return claim;
}

void OpenAccount::Write(const Profile& profile) {
  store_.Put(Key(Table::kProfiles, id_), Encode(profile));
}

void OpenAccount::Write(const Order& order) { WriteDocument(Table::kOrders, order); }

void OpenAccount::Write(const Bill& bill) {
  WriteDocument(Table::kBills, bill);
  SetIndex(Key(Table::kUnpaidBills, bill.last_date, id_, bill.number),
           bill.state != BillState::kPaid);
}

void OpenAccount::Write(const Payout& payout) {
  const auto before = Load<Payout>(store_, Key(Table::kPayouts, id_, payout.number));
  WriteDocument(Table::kPayouts, payout);
  ReplaceIndexKeys(index().KeysOf(before.value_or(Payout())), index().KeysOf(payout));
  SetIndex(Key(Table::kWaitingPayouts, id_, payout.number), payout.state == PayoutState::kWaiting);
}

void OpenAccount::Write(const Claim& claim) {
  const auto keys_of = [&](const Claim& it) {
    std::vector<std::string> keys = index().KeysOf(it);
    keys.push_back(ClaimIndexKey(id_, it).str());
    return keys;
  };
  std::optional<Claim> before = Load<Claim>(store_, Key(Table::kClaims, id_, claim.number));
  if (before) FillNewFields(context_.tariffs, *before);
  WriteDocument(Table::kClaims, claim);
  ReplaceIndexKeys(before ? keys_of(*before) : std::vector<std::string>(), keys_of(claim));
  if (claim.state == ClaimState::kWaiting) ++transaction_.globals().delay_news;
}

Adjustment OpenAccount::ReadAdjustment(uint32_t number) {
  return ReadDocument<Adjustment>(Table::kAdjustments, number);
}

void OpenAccount::Write(const Adjustment& adjustment) {
  const auto keys_of = [&](const Adjustment& it) {
    std::vector<std::string> keys = index().KeysOf(it);
    if (it.state == AdjustmentState::kHeld) keys.push_back(HeldAdjustmentKey(id_, it).str());
    return keys;
  };
  const auto before = Load<Adjustment>(store_, Key(Table::kAdjustments, id_, adjustment.number));
  WriteDocument(Table::kAdjustments, adjustment);
  ReplaceIndexKeys(keys_of(before.value_or(Adjustment())), keys_of(adjustment));
}

void OpenAccount::ReplaceIndexKeys(const std::vector<std::string>& before,
                                   const std::vector<std::string>& after) {
  for (const std::string& key : before) {
    if (!Contains(after, key)) SetIndex(key, false);
  }
  for (const std::string& key : after) {
    if (!Contains(before, key)) SetIndex(key, true);
  }
  transaction_.CountWork(kWorkToWrite * after.size());
}

std::vector<std::string> OpenAccount::IndexKeys() {
  std::vector<std::string> keys;
  const auto add = [&](const auto& document) {
    for (std::string& key : index().KeysOf(document)) keys.push_back(std::move(key));
  };
  for (uint32_t number = 1; number <= account_.claims; ++number) add(ReadClaim(number));
  for (uint32_t number = 1; number <= account_.payouts; ++number) add(ReadPayout(number));
  for (uint32_t number = 1; number <= account_.adjustments; ++number) add(ReadAdjustment(number));
  std::sort(keys.begin(), keys.end());
  return keys;
}

std::vector<uint32_t> OpenAccount::Find(const storage::KeyRange& range, size_t max) {
  std::vector<uint32_t> numbers;
  const auto visit = [&](string_view key, string_view /*value*/) {
    numbers.push_back(AccountIndex::NumberIn(key));
    return numbers.size() < max;
  };
  if (account_.origin != Origin::kFormat1) {
    store_.Scan(range, visit);
  } else {
    if (!unstored_index_) unstored_index_ = IndexKeys();
    auto key = std::lower_bound(unstored_index_->begin(), unstored_index_->end(), range.begin);
    while (key != unstored_index_->end() && *key < range.end && visit(*key, "")) ++key;
  }
  transaction_.CountWork(kWorkToScan + numbers.size());
  return numbers;
}

std::vector<uint32_t> OpenAccount::ClaimsStarting(Instant from, Instant until) {
  return Find(index().ClaimsStarting(from, until));
}

std::vector<uint32_t> OpenAccount::ClaimsWithoutStart(TravelDate from, TravelDate through) {
  return Find(index().ClaimsWithoutStart(from, through));
}

std::vector<uint32_t> OpenAccount::ClaimsOnTicket(const Claim& like, TravelDate from,
                                                  TravelDate through) {
  return Find(index().ClaimsOnTicket(like, from, through));
}

std::vector<uint32_t> OpenAccount::ClaimsFiled(ClaimState state, const std::string& scheme,
                                               Channel channel, Instant since, size_t max) {
  return Find(index().ClaimsFiled(state, scheme, channel, since), max);
}

std::optional<uint32_t> OpenAccount::AnyClaimIn(ClaimState state) {
  const std::vector<uint32_t> found = Find(index().ClaimsIn(state), 1);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::vector<uint32_t> OpenAccount::WaitingPayouts(EntryKind reason, uint32_t document) {
  if (account_.payouts == 0) return {};
  return Find(index().WaitingPayouts(reason, document));
}

std::optional<uint32_t> OpenAccount::AnyWaitingPayout() {
  const std::vector<uint32_t> found = Find(index().WaitingPayouts(), 1);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::vector<uint32_t> OpenAccount::WaiversOfTaps(Instant from, Instant until) {
  return Find(index().WaiversOfTaps(from, until));
}

std::optional<uint32_t> OpenAccount::AnyHeldAdjustment() {
  if (account_.adjustments == 0) return std::nullopt;
  const std::vector<uint32_t> found = Find(index().HeldAdjustments(), 1);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

}  // namespace tapledger
