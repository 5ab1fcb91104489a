#include <memory>
#include <utility>

#include "common/check.h"
#include "common/currency.h"
#include "server/rules/cards/cards.h"
#include "server/rules/cards/categories.h"
#include "server/rules/cards/closing.h"
#include "server/rules/cards/products.h"
#include "server/rules/money/top_ups.h"
#include "server/rules/privacy/forgetting.h"
#include "tests/support/rules/steps/steps.h"

namespace tapledger {
namespace {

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

}  // namespace

Verbs CardSteps() {
  return {{"in", TapStep},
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
          {"revoke", Changing<EndStep<Ending::kRevoke>>}};
}

}  // namespace tapledger
