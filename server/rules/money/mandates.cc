#include "server/rules/money/mandates.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "server/rules/money/return_reasons.h"

namespace tapledger {
namespace {

// More than one is kept, so that those before a cancelled batch are still known.
constexpr size_t kMaxKeptDebits = 12;
constexpr size_t kMaxKeptStops = 12;

// Gives a mandate of format 1 its history.
MandateHistory& OwnHistory(Profile& profile) {
  if (profile.history.mandate.empty()) {
    profile.history.mandate = profile.mandate;
    profile.history.signed_on = profile.mandate_signed;
  }
  return profile.history;
}

// A mandate that is signed again is a new one. An earlier date only corrects a mistake, and the
// scheme ignores the case of an id.
bool IsHistoryOf(const MandateHistory& history, const Profile& details) {
  return absl::EqualsIgnoreCase(details.mandate, history.mandate) &&
         details.mandate_signed <= history.signed_on;
}

void MarkCollected(MandateHistory& history, uint32_t batch, bool collected) {
  for (Debit& debit : history.debits) {
    if (debit.batch == batch) debit.collected = collected;
  }
}

bool StopsDebits(const DebitStop& stop, const Profile& profile) {
  if (profile.mandate_signed > stop.signed_on) return false;
  return RemedyFor(stop.code) == Remedy::kNewMandate
             ? absl::EqualsIgnoreCase(profile.mandate, stop.mandate)
             : profile.iban == stop.iban;
}

}  // namespace

MandateHistory HistoryAfterNewDetails(const Profile& profile, const Profile& details, Date today) {
  Profile before = profile;
  MandateHistory history = OwnHistory(before);
  if (details.mandate.empty()) return history;
  std::erase_if(history.stops,
                [](const DebitStop& it) { return RemedyFor(it.code) == Remedy::kDetailsAgain; });
  if (!IsHistoryOf(history, details)) history = {.since = today, .stops = std::move(history.stops)};
  history.mandate = details.mandate;
  history.signed_on = details.mandate_signed;
  return history;
}

std::string ReturnObstacle(const Profile& profile) {
  constexpr std::array kAdvice = {
      std::pair(Remedy::kNewMandate, "the card needs a new mandate"),
      std::pair(Remedy::kOtherAccount, "the card needs another IBAN"),
      std::pair(Remedy::kDetailsAgain,
                "set the bank details again once the rider has allowed debits")};
  for (const auto& [remedy, advice] : kAdvice) {
    for (const DebitStop& stop : profile.history.stops) {
      if (RemedyFor(stop.code) != remedy || !StopsDebits(stop, profile)) continue;
      return StrCat("a debit came back as ", DescribeReason(stop.code), ": ", advice, " (A1)");
    }
  }
  return "";
}

std::string DebitObstacle(const Profile& profile, const Bill& bill, Date today) {
  if (bill.amount <= kNoCents) return "it is a credit, which a debit cannot pay back (A1)";
  if (profile.mandate.empty()) return "the card has no mandate (A1)";
  if (profile.mandate_signed > today) {
    return StrCat("the mandate's date, ", FormatDate(profile.mandate_signed),
                  ", has not come (A1)");
  }
  return ReturnObstacle(profile);
}

std::string WhyLapsed(const Profile& profile, Date date) {
  Date last;
  for (const Debit& debit : profile.history.debits) last = std::max(last, debit.date);
  if (date <= AddMonths(IsSet(last) ? last : profile.mandate_signed, kMandateMonths)) return "";
  return IsSet(last) ? StrCat("the mandate has not been used since ", FormatDate(last))
                     : StrCat("the mandate is of ", FormatDate(profile.mandate_signed),
                              ", and no debit on it is known");
}

std::string FormerCreditorId(const Profile& profile, const std::string& creditor_id) {
  const std::vector<Debit>& debits = profile.history.debits;
  if (debits.empty()) return "";
  const auto collected =
      std::find_if(debits.rbegin(), debits.rend(), [](const Debit& it) { return it.collected; });
  const Debit& known = collected != debits.rend() ? *collected : debits.front();
  return known.creditor_id == creditor_id ? "" : known.creditor_id;
}

void AddDebit(MandateHistory& history, Debit debit) {
  std::vector<Debit>& debits = history.debits;
  if (!debits.empty() && debits.back().batch == debit.batch) return;
  if (debits.size() == kMaxKeptDebits) {
    // The only one that was collected says which creditor id the bank knows.
    const bool needed = debits[0].collected && std::none_of(debits.begin() + 1, debits.end(),
                                                            [](auto& it) { return it.collected; });
    debits.erase(debits.begin() + (needed ? 1 : 0));
  }
  debits.push_back(std::move(debit));
}

void NotePresented(Profile& profile, Debit debit) {
  AddDebit(OwnHistory(profile), std::move(debit));
}

void NoteNeverPresented(Profile& profile, uint32_t batch) {
  std::erase_if(profile.history.debits, [&](const Debit& it) { return it.batch == batch; });
}

void NoteCollected(Profile& profile, uint32_t batch) {
  MarkCollected(profile.history, batch, true);
}

void NoteReturned(Profile& profile, const Profile& debited, uint32_t batch,
                  const std::string& code) {
  MandateHistory& history = OwnHistory(profile);
  MarkCollected(history, batch, false);
  const Remedy remedy = RemedyFor(code);
  if (remedy == Remedy::kUsual || remedy == Remedy::kOurs) return;
  // An erased account keeps no bank details.
  if (profile.iban.empty() && history.mandate.empty()) return;
  if (history.stops.size() == kMaxKeptStops) history.stops.erase(history.stops.begin());
  history.stops.push_back({code, debited.iban, debited.mandate, debited.mandate_signed});
}

}  // namespace tapledger
