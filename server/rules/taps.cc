#include "server/rules/taps.h"

#include <algorithm>

#include "common/numbers.h"
#include "server/rules/cards.h"
#include "server/rules/history.h"
#include "server/rules/pricing.h"

namespace tapledger {
namespace {

template <typename... Pieces>
Verdict Quarantine(const Pieces&... reason) {
  return Refuse(Outcome::kQuarantined, "T3", reason...);
}

Verdict JudgeAsk(const Dossier& dossier, const Reading& tap) {
  Account& account = dossier.account;
  const Rider rider = RiderOf(account);
  if (!Fold(dossier.tariffs, rider, account.fold).WouldCheckIn(tap)) return {};
  TL_RETURN_IF_REFUSED(CheckUsable(dossier, tap.time, "A3"));
  const Tariff& tariff = dossier.tariffs.At(tap.time);
  const Operator* op = tariff.FindOperator(tap.operator_id);
  if (!IsPrepaid(account.kind) || op == nullptr) return {};
  const Cents least =
      op->mode == Mode::kBus ? kNoCents : DepositFor(tariff, *op, rider, tap.card, tap.time);
  if (account.balance >= least) return {};
  return Refuse(Outcome::kInsufficientBalance, "A3", "the balance of ",
                FormatEuros(account.balance), " is below ", FormatEuros(least));
}

}  // namespace

Verdict CheckPlace(const Tariff& tariff, const Reading& tap) {
  const Operator* op = tariff.FindOperator(tap.operator_id);
  if (op == nullptr) return Quarantine("operator ", Quoted(tap.operator_id), " is unknown");
  if (op->mode == Mode::kNoTaps) return Quarantine("operator ", op->id, " takes no taps");
  if (op->mode == Mode::kRail) {
    if (tariff.FindStation(tap.stop) != nullptr) return {};
    return Quarantine("station ", Quoted(tap.stop), " is unknown");
  }
  if (tariff.FindLine(tap.operator_id, tap.line) == nullptr) {
    return Quarantine(op->id, " has no line ", Quoted(tap.line));
  }
  if (tariff.FindStop(tap.stop) != nullptr) return {};
  return Quarantine("stop ", Quoted(tap.stop), " is unknown");
}

Verdict CheckTap(const Dossier& dossier, const Reading& tap, bool waive_lateness) {
  const Tariffs& tariffs = dossier.tariffs;
  const Instant now = dossier.now;
  const Tariff& tariff = tariffs.At(tap.time);
  const TapRules& rules = tariff.terms().taps;
  if (tap.time - now > rules.future) {
    return Quarantine("its time is over ", rules.future / Minutes(1), " minutes in the future");
  }
  if (now - tap.time > rules.late && !waive_lateness) {
    return Quarantine("it came over ", rules.late / Days(1), " days late");
  }
  if (tap.time < dossier.account.forgotten.travel_before) {
    return Quarantine("the card's trips of that time are no longer kept");
  }
  Verdict verdict = CheckPlace(tariff, tap);
  // A check-out may end a trip that began under the version before.
  if (!verdict.ok() && tap.direction != Direction::kIn &&
      CheckPlace(tariffs.At(tap.time - rules.pairing), tap).ok()) {
    return {};
  }
  return verdict;
}

Verdict TakeTap(Dossier& dossier, Tap& tap) {
  Account& account = dossier.account;
  if (tap.bank_card && !account.opened) ChangeKind(dossier, CardKind::kBank);
  KeptSince(account.travel_since, tap.reading.time);
  tap.reading.card = dossier.card;
  tap.reading.number = ++account.taps;
  Verdict verdict = tap.asks ? JudgeAsk(dossier, tap.reading) : Verdict();
  if (verdict.ok()) {
    AddTap(dossier, tap);
  } else {
    tap.refusal = verdict.outcome;
    dossier.Note(tap);
  }
  return verdict;
}

bool SameContent(const Tap& a, const Tap& b) {
  const auto content = [](const Tap& tap) {
    const Reading& seen = tap.reading;
    return std::tie(seen.time, tap.id, seen.direction, seen.operator_id, seen.line, seen.stop,
                    seen.vehicle, seen.travel_class, tap.asks, tap.bank_card);
  };
  return content(a) == content(b);
}

bool HasAccepted(const Dossier& dossier, const Tap& tap) {
  if (tap.reading.time > dossier.account.last_tap) return false;
  const std::vector<Tap> taps = PageAt(dossier, tap.reading.time).page.taps;
  return std::any_of(taps.begin(), taps.end(), [&](const Tap& known) {
    return known.accepted() && known.reading.card == dossier.card && SameContent(known, tap);
  });
}

}  // namespace tapledger
