#include "server/rules/cards/products.h"

#include <algorithm>

#include "server/rules/cards/cards.h"
#include "server/rules/money/ledger.h"
#include "server/rules/money/payouts.h"
#include "server/rules/travel/booking.h"

namespace tapledger {
namespace {

void NoteSale(AccountContext& context, const Order& order, Cents amount) {
  context.records.NoteRevenue(
      {{context.travel_date(), order.seller, {}, order.product}, {.product_sales = amount}});
}

Holding HoldingOf(const Calendar& calendar, const Order& order) {
  const Instant runs_out = calendar.StartOf(order.last_date + Days(1));
  return {order.number, order.product, std::max(order.loaded, calendar.StartOf(order.first_date)),
          IsSet(order.ended) ? std::min(order.ended, runs_out) : runs_out};
}

// Stores the order, and makes the account's products and trips follow.
void StoreOrder(AccountContext& context, const Order& order, const Signature& signature) {
  context.records.Write(order);
  context.Note(CardEvent{CardChange::kProductChanged, context.now, context.card, signature});
  if (!IsSet(order.loaded)) return;
  auto& holdings = context.account.holdings;
  auto* at = std::partition_point(holdings.begin(), holdings.end(),
                                  [&](const Holding& it) { return it.order < order.number; });
  if (at == holdings.end() || at->order != order.number) at = holdings.emplace(at);
  *at = HoldingOf(context.calendar(), order);
  // A validator's clock may run ahead of ours.
  Reprice(context, context.now, kForever, RevisionCause::kAccount);
}

Verdict CheckHolder(const AccountContext& context) {
  if (!HasNamedHolder(context.account.kind)) {
    return Refuse(Outcome::kNotPersonal, "P1", "a product needs a card with a named holder");
  }
  return CheckUsable(context, context.now, "P1");
}

Verdict FindRunningOrder(const AccountContext& context, uint32_t number, Order& order) {
  if (number == 0 || number > context.account.orders) {
    return Refuse(Outcome::kNotFound, "P5", "the card has no such order");
  }
  order = context.records.ReadOrder(number);
  if (!IsSet(order.ended)) return {};
  return Refuse(Outcome::kWrongState, "P4", "the order was ended on ",
                FormatDate(context.calendar().DateOf(order.ended)));
}

// An order keeps the rules under which it was sold.
const OrderRules& RulesOf(const Tariffs& tariffs, const Order& order) {
  const OrderRules& then = tariffs.At(order.ordered).terms().orders;
  if (then.months_to_use_up > 0) return then;
  // A correction has taken all products out of that version.
  for (const TariffVersion& version : tariffs.versions()) {
    if (version.tariff->terms().orders.months_to_use_up > 0) return version.tariff->terms().orders;
  }
  return then;
}

Date LastDayToLoad(const Tariffs& tariffs, const Order& order) {
  return AddMonths(tariffs.calendar().DateOf(order.ordered), RulesOf(tariffs, order).pickup_months);
}

Verdict CheckNoOverlap(const AccountContext& context, const Order& order) {
  for (uint32_t number = 1; number <= context.account.orders; ++number) {
    const Order other = context.records.ReadOrder(number);
    if (Overlap(order, other) > Days() && IsRunningOrWaiting(context.tariffs, other, context.now)) {
      return Refuse(Outcome::kWrongState, "P1", "order ", number, " already has ", order.product,
                    " from ", FormatDate(other.first_date), " through ",
                    FormatDate(other.last_date));
    }
  }
  return {};
}

void KeepOverlappedOrdersLapsed(AccountContext& context, const Order& order) {
  for (uint32_t number = 1; number <= context.account.orders; ++number) {
    Order other = context.records.ReadOrder(number);
    if (Overlap(order, other) == Days() || other.stays_lapsed ||
        StateOf(context.tariffs, other, context.today()) != OrderState::kLapsed) {
      continue;
    }
    other.stays_lapsed = true;
    context.records.Write(other);
  }
}

Verdict CheckEnding(const AccountContext& context, const Order& order, Ending ending) {
  if (ending == Ending::kCancel) {
    if (IsSet(order.loaded)) return Refuse(Outcome::kAlreadyLoaded, "P4", "it can only be stopped");
    const Date last_day =
        context.calendar().DateOf(order.ordered) + RulesOf(context.tariffs, order).cancel_within;
    if (context.today() <= last_day) return {};
    return Refuse(Outcome::kTooLate, "P4", "the last day to cancel was ", FormatDate(last_day));
  }
  if (!IsSet(order.loaded) && (ending == Ending::kStop || ending == Ending::kStopOnNewTerms)) {
    return Refuse(Outcome::kNotLoaded, "P5", "only a loaded product can be stopped");
  }
  return {};
}

void WorkOutStop(const AccountContext& context, EndedOrder& ended) {
  const Order& order = ended.order;
  const OrderRules& rules = RulesOf(context.tariffs, order);
  const TravelDate today = context.travel_date();
  if (order.term == Term::kMonth) {
    ended.arithmetic = "a month product refunds nothing (P5)";
    return;
  }
  if (today < order.first_date + rules.full_refund_within) {
    ended.refund = order.price;
    ended.arithmetic = StrCat("the whole price, as it is stopped by travel date ",
                              rules.full_refund_within.count(), " (P5)");
    return;
  }
  int begun = 1;
  while (begun < rules.months_to_use_up && AddMonths(order.first_date, begun) <= today) ++begun;
  const Cents unused = ShareOf(order.price, rules.months_to_use_up - begun, rules.months_to_use_up);
  ended.refund = std::max(unused - rules.stop_fee, kNoCents);
  ended.arithmetic =
      StrCat(context.currency().Format(order.price), ", less ", begun, "/", rules.months_to_use_up,
             " for the months begun, less the fee of ", context.currency().Format(rules.stop_fee),
             ", is ", context.currency().Format(ended.refund), " (P5)");
}

void WorkOutDaysLeft(const AccountContext& context, EndedOrder& ended) {
  const Order& order = ended.order;
  const int64_t days = (order.last_date - order.first_date).count() + 1;
  const int64_t left =
      std::clamp<int64_t>((order.last_date - context.travel_date()).count(), 0, days);
  ended.refund = ShareOf(order.price, left, days);
  ended.arithmetic = StrCat(context.currency().Format(order.price), " x ", left, " days left / ",
                            days, " days is ", context.currency().Format(ended.refund), " (P6)");
}

OrderState WorkOutRefund(const AccountContext& context, Ending ending, EndedOrder& ended) {
  switch (ending) {
    case Ending::kCancel:
      ended.refund = ended.order.price;
      ended.arithmetic = "the whole price, as it was never loaded (P4)";
      return OrderState::kCancelled;
    case Ending::kStop:
      WorkOutStop(context, ended);
      return OrderState::kStopped;
    case Ending::kStopOnNewTerms:
    case Ending::kEnd:
      WorkOutDaysLeft(context, ended);
      return ending == Ending::kEnd ? OrderState::kEnded : OrderState::kStopped;
    case Ending::kRevoke:
      break;
  }
  ended.arithmetic = "a revoked product refunds nothing (P6)";
  return OrderState::kRevoked;
}

// Release 1.0.0 may have sold a later order for the same days, which mending has refunded. The days
// that only that one now covers are paid for out of this refund.
void RepayOverlaps(AccountContext& context, EndedOrder& ended) {
  Order rest = ended.order;
  rest.first_date = std::max(rest.first_date, context.travel_date());
  for (uint32_t number = rest.number + 1; number <= context.account.orders; ++number) {
    Order later = context.records.ReadOrder(number);
    if (!later.overlap_refunded || !IsRunningOrWaiting(context.tariffs, later, context.now))
      continue;
    const Days term = later.last_date - later.first_date + Days(1);
    const Cents kept = std::min({ShareOf(later.price, Overlap(rest, later).count(), term.count()),
                                 later.price - later.left(), ended.refund});
    if (kept == kNoCents) continue;
    later.repaid += kept;
    context.records.Write(later);
    ended.refund -= kept;
    StrAppend(&ended.arithmetic, "; but ", context.currency().Format(kept), " pays for order ",
              number, ", which goes on for the same days");
  }
}

}  // namespace

OrderState StateOf(const Tariffs& tariffs, const Order& order, Date day) {
  // One that is no longer kept has no dates, and was past its term.
  const bool lapsed =
      order.state == OrderState::kOrdered &&
      (!IsSet(order.ordered) || order.stays_lapsed || day > LastDayToLoad(tariffs, order));
  return lapsed ? OrderState::kLapsed : order.state;
}

bool IsRunningOrWaiting(const Tariffs& tariffs, const Order& order, Instant time) {
  const Calendar& calendar = tariffs.calendar();
  return !IsSet(order.ended) && order.last_date >= calendar.TravelDateOf(time) &&
         StateOf(tariffs, order, calendar.DateOf(time)) != OrderState::kLapsed;
}

Days Overlap(const Order& a, const Order& b) {
  if (a.product != b.product) return Days();
  return std::max(
      std::min(a.last_date, b.last_date) - std::max(a.first_date, b.first_date) + Days(1), Days());
}

Verdict PlaceOrder(AccountContext& context, Order& order, bool load_now) {
  TL_RETURN_IF_REFUSED(CheckHolder(context));
  const Instant starts = std::max(context.now, context.calendar().StartOf(order.first_date));
  const Product* product = context.tariffs.At(starts).FindProduct(order.product);
  if (product == nullptr) {
    return Refuse(Outcome::kUnknownProduct, "P1", "the tariff of ",
                  FormatDate(context.calendar().TravelDateOf(starts)), " has no product ",
                  Quoted(order.product));
  }
  if (!Contains(product->terms, order.term)) {
    return Refuse(Outcome::kUnknownProduct, "P1", order.product, " is not sold by the ",
                  order.term == Term::kMonth ? "month" : "year");
  }
  order.last_date = AddMonths(order.first_date, order.term == Term::kMonth ? 1 : 12) - Days(1);
  if (order.last_date < context.travel_date()) {
    return Refuse(Outcome::kTooLate, "P1", "its term ended on ", FormatDate(order.last_date));
  }
  if (context.account.orders >= kMaxOrders) {
    return Refuse(Outcome::kWrongState, "P1", "an account has at most ", kMaxOrders, " orders");
  }
  TL_RETURN_IF_REFUSED(CheckNoOverlap(context, order));
  KeepOverlappedOrdersLapsed(context, order);
  order.number = ++context.account.orders;
  order.seller = product->areas.front().operator_id;
  order.state = load_now ? OrderState::kLoaded : OrderState::kOrdered;
  order.ordered = context.now;
  if (load_now) order.loaded = context.now;
  order.sale_entry = Post(context, {.kind = EntryKind::kProductSale,
                                    .debit = Book::kCash,
                                    .credit = Book::kProductSales,
                                    .amount = order.price,
                                    .operator_id = order.seller,
                                    .document = order.number});
  NoteSale(context, order, order.price);
  StoreOrder(context, order, {});
  return {};
}

Verdict LoadOrder(AccountContext& context, uint32_t number, Order& order) {
  TL_RETURN_IF_REFUSED(CheckHolder(context));
  TL_RETURN_IF_REFUSED(FindRunningOrder(context, number, order));
  if (IsSet(order.loaded)) return Refuse(Outcome::kAlreadyLoaded, "P4", "it is on the card");
  const Date last_day = LastDayToLoad(context.tariffs, order);
  if (context.today() > last_day) {
    return Refuse(Outcome::kPickupExpired, "P4", "the last day to load it was ",
                  FormatDate(last_day));
  }
  if (order.stays_lapsed) {
    return Refuse(Outcome::kPickupExpired, "P4", "it lapsed, and its days have been sold again");
  }
  order.state = OrderState::kLoaded;
  order.loaded = context.now;
  StoreOrder(context, order, {});
  return {};
}

Verdict EndOrder(AccountContext& context, uint32_t number, Ending ending,
                 const Signature& signature, EndedOrder& ended) {
  Order& order = ended.order;
  TL_RETURN_IF_REFUSED(FindRunningOrder(context, number, order));
  TL_RETURN_IF_REFUSED(CheckEnding(context, order, ending));
  order.state = WorkOutRefund(context, ending, ended);
  if (ended.refund > order.left()) {
    ended.refund = order.left();
    StrAppend(&ended.arithmetic, "; but earlier refunds have left only ",
              context.currency().Format(ended.refund), " of the price (D3)");
  }
  RepayOverlaps(context, ended);
  order.ended = context.now;
  if (ended.refund > kNoCents) RefundOrder(context, order, ended.refund, signature);
  StoreOrder(context, order, signature);
  return {};
}

void RefundOrder(AccountContext& context, Order& order, Cents amount, const Signature& signature) {
  order.refunded += amount;
  NoteSale(context, order, -amount);
  Owe(context, {.kind = EntryKind::kProductRefund,
                .debit = Book::kProductSales,
                .amount = amount,
                .operator_id = order.seller,
                .corrects = order.sale_entry,
                .document = order.number,
                .signature = signature});
}

std::vector<Holding> AllHoldings(const AccountContext& context) {
  const Account& account = context.account;
  if (account.holdings.size() == account.orders)
    return {account.holdings.begin(), account.holdings.end()};
  std::vector<Holding> holdings;
  for (uint32_t number = 1; number <= account.orders; ++number) {
    const Order order = context.records.ReadOrder(number);
    if (IsSet(order.loaded)) holdings.push_back(HoldingOf(context.calendar(), order));
  }
  return holdings;
}

void DropPastHoldings(AccountContext& context) {
  auto& holdings = context.account.holdings;
  const Instant oldest_check_in = context.account.last_tap - context.tariffs.longest_pairing();
  holdings.erase(std::remove_if(holdings.begin(), holdings.end(),
                                [&](const Holding& it) { return it.until < oldest_check_in; }),
                 holdings.end());
}

}  // namespace tapledger
