#include "server/rules/payouts.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "server/rules/bank_codes.h"
#include "server/rules/ledger.h"

namespace tapledger {
namespace {

bool IsWaitingFor(const Payout& payout, EntryKind reason, uint32_t document) {
  return payout.state == PayoutState::kWaiting && payout.reason == reason &&
         payout.document == document;
}

bool GetsPayouts(const Dossier& dossier, const std::string& iban) {
  const std::vector<std::string>& countries = dossier.tariff().terms().accounts.payout_countries;
  return countries.empty() || Contains(countries, iban.substr(0, 2));
}

void Store(Dossier& dossier, Payout payout) {
  payout.changed = dossier.now;
  dossier.records.Write(payout);
}

}  // namespace

Verdict SetBankDetails(Dossier& dossier, const Profile& details) {
  const absl::StatusOr<std::string> iban = ParseIban(details.iban);
  if (!iban.ok()) return Refuse(Outcome::kInvalidIban, "R4", iban.status().message());
  if (!GetsPayouts(dossier, *iban)) {
    return Refuse(Outcome::kInvalidIban, "R4", "the IBAN must be of ",
                  absl::StrJoin(dossier.tariff().terms().accounts.payout_countries, " or "));
  }
  if (!details.mandate.empty() && NeedsAddressForDebit(*iban)) {
    return Refuse(Outcome::kInvalidIban, "R4",
                  "a mandate needs an IBAN of the European Economic Area");
  }
  Profile profile = dossier.records.ReadProfile();
  profile.mandate_amended = !details.mandate.empty() && details.mandate == profile.mandate &&
                            (profile.mandate_amended || *iban != profile.iban);
  profile.holder = details.holder;
  profile.iban = *iban;
  profile.mandate = details.mandate;
  profile.mandate_signed = details.mandate_signed;
  dossier.records.Write(profile);
  dossier.Note(CardEvent{CardChange::kBankDetailsSet, dossier.now, dossier.card});
  for (uint32_t number = 1; number <= dossier.account.payouts; ++number) {
    Payout payout = dossier.records.ReadPayout(number);
    if (std::exchange(payout.bounced, false)) Store(dossier, payout);
  }
  return {};
}

void NoteDebited(Dossier& dossier, const Profile& debited) {
  Profile profile = dossier.records.ReadProfile();
  if (!debited.mandate_amended || profile.iban != debited.iban) return;
  profile.mandate_amended = false;
  dossier.records.Write(profile);
}

uint32_t Owe(Dossier& dossier, Entry&& refund) {
  refund.credit = Book::kPayoutsDue;
  Store(dossier, {.number = ++dossier.account.payouts,
                  .state = PayoutState::kWaiting,
                  .amount = refund.amount,
                  .reason = refund.kind,
                  .document = refund.document,
                  .operator_id = refund.operator_id.str(),
                  .created = dossier.now});
  return Post(dossier, std::move(refund));
}

Cents Unsent(const Dossier& dossier, EntryKind reason, uint32_t document) {
  Cents sum;
  for (uint32_t number = 1; number <= dossier.account.payouts; ++number) {
    const Payout payout = dossier.records.ReadPayout(number);
    if (IsWaitingFor(payout, reason, document)) sum += payout.amount;
  }
  return sum;
}

Cents Withhold(Dossier& dossier, EntryKind reason, uint32_t document, Cents most) {
  Cents taken;
  for (uint32_t number = dossier.account.payouts; number > 0 && taken < most; --number) {
    Payout payout = dossier.records.ReadPayout(number);
    if (!IsWaitingFor(payout, reason, document)) continue;
    const Cents part = std::min(payout.amount, most - taken);
    taken += part;
    payout.amount -= part;
    if (payout.amount == kNoCents) payout.state = PayoutState::kCancelled;
    Store(dossier, payout);
  }
  return taken;
}

void Recover(Dossier& dossier, EntryKind reason, const Entry& recovery) {
  const Cents withheld = Withhold(dossier, reason, recovery.document, recovery.amount);
  for (const auto& [book, amount] : {std::pair(Book::kPayoutsDue, withheld),
                                     std::pair(Book::kCard, recovery.amount - withheld)}) {
    Entry entry = recovery;
    entry.debit = book;
    entry.amount = amount;
    if (amount > kNoCents) Post(dossier, std::move(entry));
  }
}

std::string PayoutObstacle(const Dossier& dossier, const Profile& profile, const Payout& payout) {
  if (profile.iban.empty()) return "the card has no IBAN (R4)";
  if (payout.bounced) {
    return "it came back from the card's IBAN: set the bank details again (R4)";
  }
  if (GetsPayouts(dossier, profile.iban)) return "";
  return "the card's IBAN is of a country that gets no payouts (R4)";
}

void SendPayout(Dossier& dossier, Payout& payout, uint32_t batch) {
  payout.state = PayoutState::kSent;
  payout.batch = batch;
  payout.sent_entry = Post(dossier, {.kind = EntryKind::kPayout,
                                     .debit = Book::kPayoutsDue,
                                     .credit = Book::kCash,
                                     .amount = payout.amount,
                                     .operator_id = payout.operator_id,
                                     .document = payout.number});
  Store(dossier, payout);
}

void ReturnPayout(Dossier& dossier, Payout& payout, const std::string& iban,
                  const Signature& signature) {
  Post(dossier, {.kind = EntryKind::kPayoutReturn,
                 .debit = Book::kCash,
                 .credit = Book::kPayoutsDue,
                 .amount = payout.amount,
                 .operator_id = payout.operator_id,
                 .corrects = std::exchange(payout.sent_entry, 0),
                 .document = payout.number,
                 .signature = signature});
  payout.state = PayoutState::kWaiting;
  payout.batch = 0;
  payout.bounced = iban == dossier.records.ReadProfile().iban;
  Store(dossier, payout);
}

}  // namespace tapledger
