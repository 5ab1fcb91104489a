#include "server/rules/payouts.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "server/rules/ledger.h"

namespace tapledger {
namespace {

// Each SEPA country, and the length of its IBANs.
constexpr string_view kIbanLengths =
    "AD24AL28AT20BE16BG22CH21CY28CZ24DE22DK18EE20ES24FI18FR27GB22GI23GR27HR21HU28IE22IS26IT27LI21"
    "LT20LU20LV21MC27MD24ME22MK19MT31NL18NO15PL28PT25RO24RS22SE24SI19SK24SM27VA22";

bool IsWaitingFor(const Payout& payout, EntryKind reason, uint32_t document) {
  return payout.state == PayoutState::kWaiting && payout.reason == reason &&
         payout.document == document;
}

}  // namespace

bool HasRightCheckDigits(const std::string& code) {
  int remainder = 0;
  for (const char c : code.substr(4) + code.substr(0, 4)) {
    remainder = absl::ascii_isdigit(c) ? remainder * 10 + c - '0' : remainder * 100 + c - 'A' + 10;
    remainder %= 97;
  }
  return remainder == 1;
}

absl::StatusOr<std::string> ParseIban(string_view text) {
  const std::string iban = absl::AsciiStrToUpper(absl::StrReplaceAll(text, {{" ", ""}}));
  const auto letter = [&](size_t i) { return absl::ascii_isalpha(iban[i]); };
  if (iban.size() < 5 || !std::all_of(iban.begin(), iban.end(), absl::ascii_isalnum) ||
      !letter(0) || !letter(1) || letter(2) || letter(3)) {
    return Invalid("an IBAN is a country's two letters, two digits, and an account number");
  }
  const std::string country = iban.substr(0, 2);
  const size_t at = kIbanLengths.find(country);
  if (at == string_view::npos) return Invalid(country, " is not a SEPA country");
  const string_view length = kIbanLengths.substr(at + 2, 2);
  if (StrCat(iban.size()) != length) {
    return Invalid("an IBAN of ", country, " has ", length, " characters, not ", iban.size());
  }
  if (!HasRightCheckDigits(iban)) return Invalid("the IBAN's check digits are wrong");
  return iban;
}

Verdict SetBankDetails(Dossier& dossier, const Profile& details) {
  const absl::StatusOr<std::string> iban = ParseIban(details.iban);
  if (!iban.ok()) return Refuse(Outcome::kInvalidIban, "R4", iban.status().message());
  const std::vector<std::string>& countries = dossier.tariff().terms().accounts.payout_countries;
  if (!countries.empty() && !Contains(countries, iban->substr(0, 2))) {
    return Refuse(Outcome::kInvalidIban, "R4", "the IBAN must be of ",
                  absl::StrJoin(countries, " or "));
  }
  Profile profile = dossier.records.ReadProfile();
  profile.holder = details.holder;
  profile.iban = *iban;
  profile.mandate = details.mandate;
  profile.mandate_signed = details.mandate_signed;
  dossier.records.Write(profile);
  dossier.Note(CardEvent{CardChange::kBankDetailsSet, dossier.now, dossier.card});
  for (uint32_t number = 1; number <= dossier.account.payouts; ++number) {
    Payout payout = dossier.records.ReadPayout(number);
    if (!std::exchange(payout.returned_from, "").empty()) dossier.records.Write(payout);
  }
  return {};
}

uint32_t Owe(Dossier& dossier, Entry&& refund) {
  refund.credit = Book::kPayoutsDue;
  dossier.records.Write(Payout{.number = ++dossier.account.payouts,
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
    dossier.records.Write(payout);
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
  if (profile.iban == payout.returned_from) {
    return "it came back from the card's IBAN: set the bank details again (R4)";
  }
  const std::vector<std::string>& countries = dossier.tariff().terms().accounts.payout_countries;
  if (countries.empty() || Contains(countries, profile.iban.substr(0, 2))) return "";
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
  dossier.records.Write(payout);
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
  payout.returned_from = iban;
  dossier.records.Write(payout);
}

}  // namespace tapledger
