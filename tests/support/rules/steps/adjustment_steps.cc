#include <algorithm>
#include <array>

#include "common/currency.h"
#include "server/rules/adjustments/adjustments.h"
#include "server/rules/adjustments/waivers.h"
#include "tests/support/rules/steps/steps.h"

namespace tapledger {
namespace {

// Anna, unless the step says "who=bram".
Clerk ClerkIn(const Step& step) {
  const std::string who = step.Has("who") ? step.Option("who") : "anna";
  return {{who, "a reason"}, who};
}

// "applied 5.00" or "held 150.00", or else the refusal.
std::string DescribeAdjustment(const Verdict& verdict, const Adjustment& adjustment) {
  if (!verdict.ok() && verdict.outcome != Outcome::kHeld) return Describe(verdict);
  constexpr std::array kStates = {"held ", "applied ", "rejected "};
  return kStates.at(static_cast<size_t>(adjustment.state) - 1) +
         Currency().Format(adjustment.amount);
}

// "waive 1" waives all of trip 1, and "waive 1 5.00" a part.
std::string WaiveStep(MemoryAccount& account, const Step& step) {
  const Instant start = NamedTrip(account, step).start();
  std::optional<Cents> amount;
  if (step.words.size() > 1) amount = step.Euros(1);
  Adjustment adjustment;
  Verdict verdict;
  account.Change([&](AccountContext& context) {
    verdict = WaiveTrip(context, start, amount, ClerkIn(step), adjustment);
  });
  return DescribeAdjustment(verdict, adjustment);
}

// "join 1 2" settles those trips, of two of the account's cards, as one fare.
std::string JoinStep(MemoryAccount& account, const Step& step) {
  const std::vector<Trip> trips = account.Trips();
  const Trip& first = trips.at(step.Number(0) - 1);
  const Trip& second = trips.at(step.Number(1) - 1);
  std::string answer;
  account.Change([&](AccountContext& context) {
    HalfTrip one{context, first.card, "one", first.start()};
    HalfTrip other{context, second.card, "other", second.start()};
    const Verdict verdict = JoinHalves(one, other, ClerkIn(step));
    one.adjustment.amount += other.adjustment.amount;
    answer = DescribeAdjustment(verdict, one.adjustment);
  });
  return answer;
}

// "goodwill ns 5.00", and so "fine" and "costs"; or "share ns 50", in percent of the refunds. With
// "turns=1" it is left unfinished after that many turns.
template <AdjustmentKind kKind>
std::string AdjustStep(MemoryAccount& account, const Step& step) {
  Adjustment adjustment{.kind = kKind, .operator_id = step.Word(0), .asker = ClerkIn(step)};
  std::optional<Verdict> verdict;
  for (int turns = 0; !verdict; ++turns) {
    if (step.Option("turns") == StrCat(turns)) return "unfinished";
    account.Change([&](AccountContext& context) {
      if (kKind == AdjustmentKind::kRefundShare) {
        verdict = ChargeRefundShare(context, static_cast<int>(step.Number(1)), adjustment);
      } else {
        adjustment.amount = step.Euros(1);
        verdict = AdjustAccount(context, adjustment);
      }
    });
  }
  return DescribeAdjustment(*verdict, adjustment);
}

// "second 1 who=bram" approves adjustment 1, and "turn-down 1" rejects it.
std::string SecondStep(AccountContext& context, const Step& step) {
  const bool approve = step.verb == "second";
  Adjustment adjustment;
  const Verdict verdict =
      CheckDecision(context, step.Number(0), approve, ClerkIn(step), adjustment);
  if (verdict.ok()) DecideAdjustment(context, approve, ClerkIn(step), adjustment);
  return DescribeAdjustment(verdict, adjustment);
}

}  // namespace

Verbs AdjustmentSteps() {
  return {{"waive", WaiveStep},
          {"join", JoinStep},
          {"goodwill", AdjustStep<AdjustmentKind::kGoodwill>},
          {"fine", AdjustStep<AdjustmentKind::kFine>},
          {"costs", AdjustStep<AdjustmentKind::kCosts>},
          {"share", AdjustStep<AdjustmentKind::kRefundShare>},
          {"second", Changing<SecondStep>},
          {"turn-down", Changing<SecondStep>}};
}

}  // namespace tapledger
