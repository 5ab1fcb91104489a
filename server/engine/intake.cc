#include "server/engine/intake.h"

#include "common/digest.h"
#include "server/engine/open_account.h"
#include "server/engine/sequences.h"
#include "server/rules/taps.h"

namespace tapledger {
namespace {

Verdict Conflict() {
  return Refuse(
      Outcome::kConflict, "T2",
      "another tap has this identity; a device whose counter was reset needs a new epoch");
}

// The answer that this very tap got before, if it came before. The usual tap has no key of its own:
// the card's history, which a repeat is rare enough to read, knows it.
std::optional<Outcome> EarlierAnswer(storage::Reader& store, const OpenAccount& account,
                                     string_view card, const Tap& tap) {
  if (const auto answer = Load<TapOutcome>(store, TapAnswerKey(card, tap))) return answer->outcome;
  if (HasAccepted(account.dossier(), tap)) return Outcome::kOk;
  return std::nullopt;
}

Cents BalanceOf(const OpenAccount& account) {
  const bool replaced = IsSet(account.account().cards[account.dossier().card].replaced);
  return replaced ? kNoCents : account.account().balance;
}

}  // namespace

Key TapAnswerKey(string_view card, Tap tap) {
  tap.reading.number = tap.reading.card = 0;
  tap.delay = {};
  tap.refusal = {};
  return Key(Table::kTapAnswers, card, Digest(Encode(tap)));
}

TapAnswer SubmitTap(Transaction& transaction, string_view card, Tap& tap) {
  storage::Writer& store = transaction.store();
  OpenAccount account(transaction, card);
  tap.delay = transaction.now() - tap.reading.time;
  Verdict verdict;
  if (MarkSeen(transaction, tap.id)) {
    verdict = CheckTap(account.dossier(), tap.reading, false);
  } else if (const std::optional<Outcome> first = EarlierAnswer(store, account, card, tap)) {
    if (first == Outcome::kConflict) return {Conflict(), {}, BalanceOf(account)};
    return {{Outcome::kDuplicate, "T2"}, *first, BalanceOf(account)};
  } else {
    verdict = Conflict();
  }

  Dossier& dossier = account.Change();
  if (verdict.ok()) {
    verdict = TakeTap(dossier, tap);
  } else {
    store.Put(Key(Table::kReviewTaps, ++transaction.globals().review_taps),
              Encode(ReviewTap{std::string(card), tap, verdict.outcome, verdict.reason}));
  }
  if (!verdict.ok())
    store.Put(TapAnswerKey(card, tap), Encode(TapOutcome{verdict.outcome, transaction.now()}));
  account.Save();
  return {std::move(verdict), {}, BalanceOf(account)};
}

TapAnswer RetryTap(Transaction& transaction, uint64_t review_number, bool discard) {
  storage::Writer& store = transaction.store();
  const Key key(Table::kReviewTaps, review_number);
  std::optional<ReviewTap> review = Load<ReviewTap>(store, key);
  if (!review) return {Refuse(Outcome::kNotFound, "T3", "no such tap is waiting for review")};
  OpenAccount account(transaction, review->card);
  Tap& tap = review->tap;
  if (!discard) {
    Verdict verdict = CheckTap(account.dossier(), tap.reading, true);
    if (!verdict.ok()) return {std::move(verdict), {}, BalanceOf(account)};
    store.Put(TapAnswerKey(review->card, tap), Encode(TapOutcome{Outcome::kOk, transaction.now()}));
    // The gate has long had its answer, and the rider has travelled.
    tap.asks = false;
    TakeTap(account.Change(), tap);
    account.Save();
  }
  store.Delete(key);
  return {{}, {}, BalanceOf(account)};
}

}  // namespace tapledger
