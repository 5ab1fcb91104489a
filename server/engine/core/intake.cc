#include "server/engine/core/intake.h"

#include "codec/digest.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/rules/travel/booking.h"
#include "server/rules/travel/taps.h"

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
  if (HasAccepted(account.context(), tap)) return Outcome::kOk;
  return std::nullopt;
}

Cents BalanceOf(const Account& account, uint32_t card) {
  return IsSet(account.cards[card].replaced) ? kNoCents : account.balance;
}

Cents BalanceOf(const OpenAccount& account) {
  return BalanceOf(account.account(), account.context().card);
}

// Keeps the answer to a tap that was not accepted, and lists it for staff unless it asked and was
// refused.
void NoteRefusal(Transaction& transaction, string_view card, const Tap& tap,
                 const Verdict& verdict) {
  storage::Writer& store = transaction.store();
  if (tap.accepted()) {
    store.Put(Key(Table::kReviewTaps, ++transaction.globals().review_taps),
              Encode(ReviewTap{std::string(card), tap, verdict.outcome, verdict.reason}));
  }
  store.Put(TapAnswerKey(card, tap), Encode(TapOutcome{verdict.outcome, transaction.now()}));
}

void PriceGroup(Transaction& transaction, const LateTapQueue::Group& group) {
  if (group.taps.empty()) return;
  absl::InlinedVector<const Tap*, 2> taps;
  for (const LateTapQueue::Waiting& waiting : group.taps) taps.push_back(waiting.tap);
  OpenAccount account(transaction, group.taps.front().card);
  std::vector<Verdict> verdicts = AddLateTaps(account.Change(), taps, group.limits);
  account.Save();
  for (size_t i = 0; i < verdicts.size(); ++i) {
    const auto& [card, tap, answer] = group.taps[i];
    if (!verdicts[i].ok()) NoteRefusal(transaction, card, *tap, verdicts[i]);
    *answer = {std::move(verdicts[i]), {}, BalanceOf(account.account(), tap->reading.card)};
  }
  for (const auto& [place, answer] : group.copies) {
    const TapAnswer& first = *group.taps[place].answer;
    *answer = {{Outcome::kDuplicate, "T2"}, first.verdict.outcome, first.balance};
  }
}

// Prices the account's waiting taps, so that the next tap's answer has them in its balance, and
// opens it again. That is left out where it costs too much to do for every tap.
void PriceWaitingTaps(Transaction& transaction, string_view card,
                      std::optional<OpenAccount>& account) {
  if (!transaction.late_taps().Has(account->id()) || HasCostlyLateTaps(account->context())) return;
  PriceGroup(transaction, transaction.late_taps().Take(account->id()));
  account.emplace(transaction, card);
}

// If the tap's first copy is still waiting, this one waits for that one's answer.
bool WaitsForFirstCopy(Transaction& transaction, const OpenAccount& account, string_view card,
                       const Tap& tap, TapAnswer& answer) {
  if (!transaction.late_taps().Has(account.id())) return false;
  constexpr size_t kTapsComparedPerRecord = 32;
  LateTapQueue::Group& group = transaction.late_taps().Of(account.id());
  for (size_t place = group.taps.size(); place-- > 0;) {
    if (place % kTapsComparedPerRecord == 0) transaction.CountWork(1);
    if (SameContent(*group.taps[place].tap, tap) && group.taps[place].card == card) {
      group.copies.emplace_back(place, &answer);
      return true;
    }
  }
  return false;
}

// Every copy of a tap reads the tap's page, so a validator that sends all its taps again would read
// an overfull one for each.
void SplitOverfullPage(OpenAccount& account, Instant time) {
  if (!IsOverfullPage(account.context(), time)) return;
  Reprice(account.Change(), time, time, RevisionCause::kAccount);
  account.Save();
}

// For a tap that has passed CheckTap.
void Accept(Transaction& transaction, string_view card, std::optional<OpenAccount>& account,
            Tap& tap, TapLimits limits, TapAnswer& answer) {
  if (IsPlainLateTap(account->context(), tap)) {
    // About what recording it and booking its trip will cost.
    constexpr uint64_t kWorkToQueue = 5;
    transaction.CountWork(kWorkToQueue);
    tap.reading.card = account->context().card;
    const size_t waiting =
        transaction.late_taps().Add(account->id(), limits, {card, &tap, &answer});
    // They are priced in one go, so their sender's turn ends here and other cards go first.
    constexpr size_t kLateTapsPerTurn = 500;
    if (waiting % kLateTapsPerTurn == 0) transaction.CountWork(kWorkPerTurn);
    return;
  }
  PriceWaitingTaps(transaction, card, account);
  answer.verdict = TakeTap(account->Change(), tap, limits);
  if (!answer.verdict.ok()) NoteRefusal(transaction, card, tap, answer.verdict);
  account->Save();
  answer.balance = BalanceOf(*account);
}

void RetryTap(Transaction& transaction, ReviewTap& review, TapAnswer& answer) {
  std::optional<OpenAccount> account(std::in_place, transaction, review.card);
  Tap& tap = review.tap;
  InferOperator(transaction.tariffs(), tap);
  answer = {CheckTap(account->context(), tap.reading, TapLimits::kWaive), {}, BalanceOf(*account)};
  if (!answer.verdict.ok()) return;
  transaction.store().Put(TapAnswerKey(review.card, tap),
                          Encode(TapOutcome{Outcome::kOk, transaction.now()}));
  // The gate has long had its answer, and the rider has travelled.
  tap.asks = false;
  Accept(transaction, review.card, account, tap, TapLimits::kWaive, answer);
}

}  // namespace

Key TapAnswerKey(string_view card, Tap tap) {
  tap.reading.number = tap.reading.card = 0;
  tap.delay = {};
  tap.refusal = {};
  if (std::exchange(tap.operator_inferred, false)) tap.reading.operator_id = {};
  return Key(Table::kTapAnswers, card, Digest(Encode(tap)));
}

void QueueTap(Transaction& transaction, string_view card, Tap& tap, TapAnswer& answer) {
  std::optional<OpenAccount> account(std::in_place, transaction, card);
  tap.delay = transaction.now() - tap.reading.time;
  InferOperator(transaction.tariffs(), tap);
  if (transaction.seen_taps().Mark(transaction.store(), tap.id)) {
    answer.verdict = CheckTap(account->context(), tap.reading, TapLimits::kApply);
    if (answer.verdict.ok())
      return Accept(transaction, card, account, tap, TapLimits::kApply, answer);
  } else {
    PriceWaitingTaps(transaction, card, account);
    if (WaitsForFirstCopy(transaction, *account, card, tap, answer)) return;
    constexpr uint64_t kWorkOfLargePage = 3000;
    const WorkLimit reading(*account, kWorkOfLargePage);
    const std::optional<Outcome> first = EarlierAnswer(transaction.store(), *account, card, tap);
    if (first && reading.reached()) {
      SplitOverfullPage(*account, tap.reading.time);
      account.emplace(transaction, card);
    }
    answer = {Conflict(), {}, BalanceOf(*account)};
    if (first && first != Outcome::kConflict) {
      answer.verdict = {Outcome::kDuplicate, "T2"};
      answer.first = *first;
    }
    if (first) return;
  }
  account->Change();
  NoteRefusal(transaction, card, tap, answer.verdict);
  account->Save();
  answer.balance = BalanceOf(*account);
}

void PriceLateTaps(Transaction& transaction) {
  for (const LateTapQueue::Group& group : transaction.late_taps().TakeAll()) {
    PriceGroup(transaction, group);
  }
}

TapAnswer SubmitTap(Transaction& transaction, string_view card, Tap& tap) {
  TapAnswer answer;
  QueueTap(transaction, card, tap, answer);
  PriceLateTaps(transaction);
  return answer;
}

std::vector<TapAnswer> RetryTaps(Transaction& transaction, std::span<const uint64_t> review_numbers,
                                 bool discard) {
  std::vector<TapAnswer> answers(review_numbers.size());
  std::vector<std::optional<ReviewTap>> reviews(review_numbers.size());
  for (size_t i = 0; i < review_numbers.size(); ++i) {
    const Key key(Table::kReviewTaps, review_numbers[i]);
    reviews[i] = Load<ReviewTap>(transaction.store(), key);
    if (!reviews[i]) {
      answers[i].verdict = Refuse(Outcome::kNotFound, "T3", "no such tap is waiting for review");
    } else if (discard) {
      answers[i].balance = BalanceOf(OpenAccount(transaction, reviews[i]->card));
    } else {
      RetryTap(transaction, *reviews[i], answers[i]);
    }
    if (answers[i].verdict.ok()) transaction.store().Delete(key);
  }
  PriceLateTaps(transaction);
  return answers;
}

}  // namespace tapledger
