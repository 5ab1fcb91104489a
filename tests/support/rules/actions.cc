// The steps of a script that change the account. Each is described by an example.

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "server/rules/adjustments/adjustments.h"
#include "server/rules/adjustments/waivers.h"
#include "server/rules/cards/cards.h"
#include "server/rules/cards/categories.h"
#include "server/rules/cards/closing.h"
#include "server/rules/cards/products.h"
#include "server/rules/claims/check_out_claims.h"
#include "server/rules/claims/claim_states.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/claims/review.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/discrepancies.h"
#include "server/rules/money/payouts.h"
#include "server/rules/money/top_ups.h"
#include "server/rules/privacy/forgetting.h"
#include "server/rules/travel/booking.h"
#include "tests/support/rules/script.h"

namespace tapledger {
namespace {

Signature Staff() { return {"anna", "a reason"}; }

// Makes a step out of a rule that needs only the account's context.
template <auto kRule>
std::string Changing(MemoryAccount& account, const Step& step) {
  std::string answer;
  account.Change([&](AccountContext& context) { answer = kRule(context, step); });
  return answer;
}

// Calls `turn` as one change after another, until it gives a verdict.
std::string InTurns(MemoryAccount& account,
                    absl::FunctionRef<std::optional<Verdict>(AccountContext&)> turn) {
  std::optional<Verdict> verdict;
  while (!verdict) account.Change([&](AccountContext& context) { verdict = turn(context); });
  return Describe(*verdict);
}

std::optional<Verdict> OkOnce(bool done) { return done ? std::optional(Verdict()) : std::nullopt; }

Date DateOrNone(const std::string& text) { return text.empty() ? Date() : Day(text); }

// See TapIn. With "ahead" the clock stays behind, and with "retry" staff run the tap again.
std::string TapStep(MemoryAccount& account, const Step& step) {
  return Describe(
      account.Send(TapIn(step), step.Has("retry") ? TapLimits::kWaive : TapLimits::kApply));
}

// "open personal 20.00 expires=2024-03-04 category=senior".
std::string OpenStep(AccountContext& context, const Step& step) {
  constexpr std::array kKinds = {"anonymous", "personal", "business", "staff", "postpaid"};
  const auto index = std::find(kKinds.begin(), kKinds.end(), step.Word(0)) - kKinds.begin();
  const CardKind kind = step.Has("bank") ? CardKind::kBank : static_cast<CardKind>(index + 1);
  const Cents top_up = step.Euros(step.Has("bank") ? 0 : 1);
  return Describe(
      OpenCard(context, kind, top_up, DateOrNone(step.Option("expires")), step.Option("category")));
}

// "category senior from=2024-03-04 through=2024-03-05", or with "none".
std::string CategoryStep(AccountContext& context, const Step& step) {
  const CategoryPeriod period{
      step.Word(0) == "none" ? "" : step.Word(0), DateOrNone(step.Option("from")),
      step.Has("through") ? Day(step.Option("through")) : CategoryPeriod::kNoEnd};
  return Describe(SetCategory(context, period, Staff()));
}

// "top-up 5.00".
std::string TopUpStep(AccountContext& context, const Step& step) {
  return Describe(TopUp(context, step.Euros(0)));
}

// "reverse 2", or "reverse 2 5.00", undoes the top-up with that entry number.
std::string ReverseStep(MemoryAccount& account, const Step& step) {
  Reversal reversal{.entry = step.Number(0),
                    .amount = step.Euros(1),
                    .signature = Staff(),
                    .earlier = account.OwnTopUp(account.context().card, step.Number(0))};
  return InTurns(account, [&](AccountContext& context) { return ReverseTopUp(context, reversal); });
}

// "block" or "unblock".
std::string BlockStep(AccountContext& context, const Step& step) {
  return Describe(SetBlocked(context, step.verb == "block", Staff()));
}

// "expires 2024-03-04".
std::string ExpiresStep(AccountContext& context, const Step& step) {
  return Describe(SetExpiry(context, Day(step.Word(0))));
}

// "replace 5.00 7.00 iban=NL.. expires=2024-03-04" brings a new card that has had those top-ups.
std::string ReplaceStep(MemoryAccount& account, const Step& step) {
  auto fresh = std::make_unique<MemoryAccount>();
  if (step.Has("category")) {
    fresh->context().account.categories = {{step.Option("category"), {}, CategoryPeriod::kNoEnd}};
  }
  std::string script = step.Has("iban") ? StrCat("iban ", step.Option("iban")) : "";
  for (const std::string& amount : step.words) StrAppend(&script, "; top-up ", amount);
  const std::string refusals = Play(*fresh, script);
  TL_CHECK(refusals.empty());
  return Describe(account.Replace(std::move(fresh), DateOrNone(step.Option("expires"))));
}

// "card 1" makes the later steps name the account's first card.
std::string CardStep(MemoryAccount& account, const Step& step) {
  account.context().card = step.Number(0) - 1;
  return "";
}

std::string CloseStep(AccountContext& context, const Step& /*step*/) {
  return Describe(CloseAccount(context, Staff()));
}

std::string EraseStep(MemoryAccount& account, const Step& /*step*/) {
  const Verdict erasable = CheckErasable(account.context());
  if (!erasable.ok()) return Describe(erasable);
  ForgettingProgress progress;
  return InTurns(account, [&](AccountContext& context) {
    return OkOnce(EraseAccount(context, Staff(), progress));
  });
}

// "forget-travel 2024-03-05 08:00" or "forget-money 2024-03-05" drops what is older. The time is by
// default the start of the travel date.
std::string ForgetStep(MemoryAccount& account, const Step& step) {
  const Instant before =
      At(StrCat(step.Word(0), " ", step.words.size() > 1 ? step.Word(1) : "04:00"));
  const auto forget = step.verb == "forget-travel" ? ForgetTravel : ForgetMoney;
  ForgettingProgress progress;
  return InTurns(
      account, [&](AccountContext& context) { return OkOnce(forget(context, before, progress)); });
}

// "close-books 2024-03-04".
std::string CloseBooksStep(MemoryAccount& account, const Step& step) {
  account.context().closed_through = Day(step.Word(0));
  return "";
}

// "order dal-vrij-oost month from=2024-03-15 price=50.00". It is by default a year from today for
// 120.00. "buy" also loads it.
std::string OrderStep(AccountContext& context, const Step& step) {
  Order order{
      .product = step.Word(0),
      .term = step.Word(1) == "month" ? Term::kMonth : Term::kYear,
      .first_date = step.Has("from") ? Day(step.Option("from")) : context.travel_date(),
      .price = Currency().Parse(step.Has("price") ? step.Option("price") : "120.00").value()};
  return Describe(PlaceOrder(context, order, step.verb == "buy"));
}

// "load 1".
std::string LoadStep(AccountContext& context, const Step& step) {
  Order order;
  return Describe(LoadOrder(context, step.Number(0), order));
}

// "stop 1" and the other endings of an order answer "refund 12.00".
template <Ending kEnding>
std::string EndStep(AccountContext& context, const Step& step) {
  EndedOrder ended;
  const Verdict verdict = EndOrder(context, step.Number(0), kEnding, Staff(), ended);
  return verdict.ok() ? StrCat("refund ", Currency().Format(ended.refund)) : Describe(verdict);
}

// The trip with the step's number, or else one that starts when no trip does.
Trip NamedTrip(MemoryAccount& account, const Step& step) {
  const std::vector<Trip> trips = account.Trips();
  if (step.Number(0) <= trips.size()) return trips[step.Number(0) - 1];
  return {.check_in = At("03:33")};
}

std::string DescribeRuling(const Ruling& ruling) {
  const bool stands = ruling.claim.number != 0 && ruling.claim.counts();
  return stands ? Describe(ruling.claim) : Describe(ruling.verdict);
}

// "claim 1 asd desk" names the missing station of trip 1, and answers "honoured 12.50".
std::string CheckOutClaimStep(MemoryAccount& account, const Step& step) {
  const Instant start = NamedTrip(account, step).start();
  Ruling ruling;
  account.Change([&](AccountContext& context) {
    ruling = ClaimCheckOut(context, start, step.Word(1),
                           step.Has("desk") ? Channel::kDesk : Channel::kOnline);
  });
  return DescribeRuling(ruling);
}

std::string FileDelay(MemoryAccount& account, const Step& step, DelayRequest request,
                      const Investigation& evidence) {
  if (step.Has("minutes")) request.delay = Minutes(ParseWhole(step.Option("minutes")).value());
  if (step.Has("cause")) {
    request.cause =
        step.Option("cause") == "works" ? DelayCause::kAnnounced : DelayCause::kForceMajeure;
  }
  Ruling ruling;
  account.Change([&](AccountContext& context) { ruling = ClaimDelay(context, request, evidence); });
  return DescribeRuling(ruling);
}

// "delay 1 late=35" claims for trip 1; see EvidenceIn. At the "desk", staff may enter "minutes=35"
// and "cause=works" or "cause=strike". "by=us" is the claim that we file unasked.
std::string DelayClaimStep(MemoryAccount& account, const Step& step) {
  const Trip trip = NamedTrip(account, step);
  Channel channel = step.Has("desk") ? Channel::kDesk : Channel::kOnline;
  if (step.Has("by")) channel = Channel::kUnasked;
  return FileDelay(account, step, {trip.start(), channel},
                   EvidenceIn(step, account.context(), trip));
}

// "08:00 ticket ns single 10.00 minutes=35" claims for a departure at that time, by default at the
// desk.
std::string TicketStep(MemoryAccount& account, const Step& step) {
  return FileDelay(account, step,
                   {.start = step.time,
                    .channel = step.Has("online") ? Channel::kOnline : Channel::kDesk,
                    .operator_id = step.Word(0),
                    .ticket = step.Word(1),
                    .ticket_price = step.Euros(2)},
                   {});
}

// "measure 1 late=35" brings the evidence for claim 1.
std::string MeasureStep(MemoryAccount& account, const Step& step) {
  const uint32_t claimed = account.records().ReadClaim(step.Number(0)).trip;
  Investigation evidence;
  for (const Trip& trip : account.Trips()) {
    if (trip.id == claimed) evidence = EvidenceIn(step, account.context(), trip);
  }
  account.Change(
      [&](AccountContext& context) { ResumeDelayClaim(context, step.Number(0), evidence); });
  return "";
}

// "approve 1" or "reject 1" answers with the claim.
std::string DecideStep(AccountContext& context, const Step& step) {
  Claim claim;
  const auto decide = step.verb == "approve" ? ApproveClaim : RejectClaim;
  const Verdict verdict = decide(context, step.Number(0), Staff(), claim);
  return verdict.ok() ? Describe(claim) : Describe(verdict);
}

// "claw-back 1 0.50 2.00", with the interest and the costs.
std::string ClawBackStep(AccountContext& context, const Step& step) {
  Claim claim;
  return Describe(
      ClawBackClaim(context, step.Number(0), step.Euros(1), step.Euros(2), Staff(), claim));
}

// "offset 1" answers "offset 2.50".
std::string OffsetStep(AccountContext& context, const Step& step) {
  Claim claim;
  Cents offset;
  const Verdict verdict = OffsetClaim(context, step.Number(0), Staff(), claim, offset);
  return verdict.ok() ? StrCat("offset ", Currency().Format(offset)) : Describe(verdict);
}

// "exclude ns-delay" or "admit ns-delay".
std::string ExcludeStep(MemoryAccount& account, const Step& step) {
  uint32_t claims_done = 0;
  return InTurns(account, [&](AccountContext& context) {
    return SetExcluded(context, step.Word(0), step.verb == "exclude", Staff(), claims_done);
  });
}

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

// "goodwill ns 5.00", and so "fine" and "costs"; or "share ns 50", in percent of the refunds.
template <AdjustmentKind kKind>
std::string AdjustStep(MemoryAccount& account, const Step& step) {
  Adjustment adjustment{.kind = kKind, .operator_id = step.Word(0), .asker = ClerkIn(step)};
  RefundTally tally;
  std::optional<Verdict> verdict;
  while (!verdict) {
    account.Change([&](AccountContext& context) {
      if (kKind == AdjustmentKind::kRefundShare) {
        verdict = ChargeRefundShare(context, static_cast<int>(step.Number(1)), tally, adjustment);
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

// "iban NL91ABNA0417164300 mandate=M1".
std::string IbanStep(AccountContext& context, const Step& step) {
  return Describe(
      SetBankDetails(context, {.iban = step.Word(0), .mandate = step.Option("mandate")}));
}

// "send 1" gives a payout to the bank.
std::string SendStep(AccountContext& context, const Step& step) {
  Payout payout = context.records.ReadPayout(step.Number(0));
  SendPayout(context, payout, 1);
  return "";
}

// "bounce 1 NL91ABNA0417164300" has the bank return a payout from that IBAN.
std::string BounceStep(AccountContext& context, const Step& step) {
  Payout payout = context.records.ReadPayout(step.Number(0));
  ReturnPayout(context, payout, step.Word(1), Staff());
  if (payout.reason == EntryKind::kDelayRefund)
    SettleReturnedRefund(context, payout.document, Staff());
  return "";
}

// "paid 1 a" or "failed 1 a" reports on attempt "a" to collect bill 1.
std::string PaymentStep(AccountContext& context, const Step& step) {
  Bill bill;
  return Describe(ReportPayment(context, step.Number(0), step.verb == "paid", step.Word(1), bill));
}

// "batch 1 7" puts bill 1 in bank batch 7. "collected 1 7" and "returned 1 7" are the bank's
// answers.
std::string BatchStep(AccountContext& context, const Step& step) {
  const std::string attempt = StrCat("batch-", step.Word(1));
  if (step.verb == "batch") PutInBatch(context, step.Number(0), step.Number(1));
  if (step.verb == "collected") return Describe(CollectedByBank(context, step.Number(0), attempt));
  if (step.verb == "returned")
    ReturnedByBank(context, step.Number(0), step.Number(1), attempt, Staff());
  return "";
}

// "reprice" prices every trip again, as after a new tariff version.
std::string RepriceStep(AccountContext& context, const Step& /*step*/) {
  Reprice(context, Instant(), kForever, RevisionCause::kTariff);
  return "";
}

// "mend" puts every discrepancy right. "mend correct" and "mend keep" also decide the doubtful
// ones.
std::string MendStep(MemoryAccount& account, const Step& step) {
  DoubtDecision decision = DoubtDecision::kUndecided;
  if (!step.words.empty())
    decision = step.Word(0) == "keep" ? DoubtDecision::kKeep : DoubtDecision::kCorrect;
  for (const Discrepancy& discrepancy : account.Discrepancies()) {
    // The second time must find nothing left to do, as when a request is sent again.
    for (int time = 0; time < 2; ++time) {
      account.Change([&](AccountContext& context) {
        Mend(context, discrepancy, account.own_top_ups(), decision, "anna");
      });
    }
  }
  return "";
}

}  // namespace

const Verbs& Actions() {
  static const Verbs kActions = {{"in", TapStep},
                                 {"out", TapStep},
                                 {"tap", TapStep},
                                 {"open", Changing<OpenStep>},
                                 {"top-up", Changing<TopUpStep>},
                                 {"reverse", ReverseStep},
                                 {"block", Changing<BlockStep>},
                                 {"unblock", Changing<BlockStep>},
                                 {"expires", Changing<ExpiresStep>},
                                 {"category", Changing<CategoryStep>},
                                 {"replace", ReplaceStep},
                                 {"card", CardStep},
                                 {"close", Changing<CloseStep>},
                                 {"erase", EraseStep},
                                 {"forget-travel", ForgetStep},
                                 {"forget-money", ForgetStep},
                                 {"close-books", CloseBooksStep},
                                 {"order", Changing<OrderStep>},
                                 {"buy", Changing<OrderStep>},
                                 {"load", Changing<LoadStep>},
                                 {"cancel", Changing<EndStep<Ending::kCancel>>},
                                 {"stop", Changing<EndStep<Ending::kStop>>},
                                 {"stop-on-new-terms", Changing<EndStep<Ending::kStopOnNewTerms>>},
                                 {"end", Changing<EndStep<Ending::kEnd>>},
                                 {"revoke", Changing<EndStep<Ending::kRevoke>>},
                                 {"claim", CheckOutClaimStep},
                                 {"delay", DelayClaimStep},
                                 {"ticket", TicketStep},
                                 {"measure", MeasureStep},
                                 {"approve", Changing<DecideStep>},
                                 {"reject", Changing<DecideStep>},
                                 {"claw-back", Changing<ClawBackStep>},
                                 {"offset", Changing<OffsetStep>},
                                 {"exclude", ExcludeStep},
                                 {"admit", ExcludeStep},
                                 {"waive", WaiveStep},
                                 {"join", JoinStep},
                                 {"goodwill", AdjustStep<AdjustmentKind::kGoodwill>},
                                 {"fine", AdjustStep<AdjustmentKind::kFine>},
                                 {"costs", AdjustStep<AdjustmentKind::kCosts>},
                                 {"share", AdjustStep<AdjustmentKind::kRefundShare>},
                                 {"second", Changing<SecondStep>},
                                 {"turn-down", Changing<SecondStep>},
                                 {"iban", Changing<IbanStep>},
                                 {"send", Changing<SendStep>},
                                 {"bounce", Changing<BounceStep>},
                                 {"paid", Changing<PaymentStep>},
                                 {"failed", Changing<PaymentStep>},
                                 {"batch", Changing<BatchStep>},
                                 {"collected", Changing<BatchStep>},
                                 {"returned", Changing<BatchStep>},
                                 {"reprice", Changing<RepriceStep>},
                                 {"mend", MendStep}};
  return kActions;
}

}  // namespace tapledger
