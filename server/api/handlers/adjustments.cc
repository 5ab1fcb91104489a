#include "server/rules/adjustments/adjustments.h"

#include <optional>
#include <string>
#include <variant>

#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/rules/adjustments/waivers.h"
#include "tapledger/v1/desk_service.pb.h"

namespace tapledger {
namespace {

static_assert(static_cast<int>(AdjustmentKind::kHalfTrip) == v1::AdjustmentKind_MAX);
static_assert(static_cast<int>(AdjustmentKind::kRefundShare) == v1::AdjustmentReason_MAX);
static_assert(static_cast<int>(AdjustmentState::kRejected) == v1::AdjustmentState_MAX);

void ConvertAdjustment(const OpenAccount& account, const Adjustment& it, v1::Adjustment* out) {
  out->set_card_id(account.CardId(it.card));
  out->set_account_id(account.id());
  out->set_adjustment_number(it.number);
  out->set_kind(static_cast<v1::AdjustmentKind>(it.kind));
  out->set_state(static_cast<v1::AdjustmentState>(it.state));
  out->set_operator_id(it.operator_id.str());
  out->set_amount_cents(it.amount.value);
  out->set_arithmetic(it.arithmetic);
  out->set_trip_number(it.trip);
  if (!it.taps.empty() && it.taps.front().reading.number == it.trip) {
    SetTime(it.taps.front().reading.time, out->mutable_trip_time());
  }
  out->set_other_card_id(it.other_card);
  out->set_other_adjustment_number(it.other_number);
  if (IsSet(it.asked)) SetTime(it.asked, out->mutable_time());
  out->set_who(it.asker.signature.who);
  out->set_why(it.asker.signature.why);
  if (IsSet(it.decided)) SetTime(it.decided, out->mutable_decide_time());
  out->set_decided_by(it.decider.signature.who);
  out->set_decided_why(it.decider.signature.why);
}

// The answer is stored under the request's card, where erasing the other card would not find it. So
// it must not say when that one travelled.
template <typename Response>
void AnswerWithOtherHalf(const OpenAccount& other, const Adjustment& half, Response& response) {
  ConvertAdjustment(other, half, response.mutable_other_adjustment());
  response.mutable_other_adjustment()->clear_trip_time();
}

// A quote has no clerk.
template <typename Request>
Clerk ClerkOf(const Transaction& transaction, const Request& request) {
  if constexpr (requires { request.who(); }) {
    const std::string& proven = transaction.caller_name();
    return {SignatureOf(request), proven.empty() ? request.who() : proven};
  } else {
    return {};
  }
}

// Runs `change` on the request's account, and answers with the adjustment that it fills in.
template <typename Request, typename Response>
std::optional<Verdict> WithAdjustment(
    Transaction& transaction, const Request& request, Response& response,
    absl::FunctionRef<std::optional<Verdict>(OpenAccount&, AccountContext&, Adjustment&)> change) {
  return Handlers::ChangeAccountInTurns(transaction, request.card_id(), [&](OpenAccount& account) {
    AccountContext& context = account.Change();
    const Cents before = context.account.balance;
    Adjustment adjustment;
    std::optional<Verdict> verdict = change(account, context, adjustment);
    if (adjustment.number != 0)
      ConvertAdjustment(account, adjustment, response.mutable_adjustment());
    response.set_balance_change_cents((context.account.balance - before).value);
    return verdict;
  });
}

// Runs `change` on another card's account, which may be the one that is open already.
Verdict WithOtherCard(Transaction& transaction, OpenAccount& account, const std::string& card_id,
                      absl::FunctionRef<Verdict(OpenAccount&, uint32_t card)> change) {
  for (uint32_t card = 0; card < account.account().cards.size(); ++card) {
    if (account.CardId(card) == card_id) return change(account, card);
  }
  Verdict verdict = Handlers::ChangeAccount(transaction, card_id, [&](OpenAccount& other) {
    return change(other, other.context().card);
  });
  if (verdict.outcome == Outcome::kUnknownCard) {
    verdict.reason = StrCat("the other card, ", Quoted(card_id), ", has not been opened or seen");
  }
  return verdict;
}

template <typename Request>
absl::Status CheckWaiverFields(const Request& request) {
  if (!request.has_amount_cents() || request.amount_cents() > 0) return absl::OkStatus();
  return InvalidField("amount_cents", "must be above zero; leave it out to waive the whole charge");
}

template <typename Request>
absl::Status CheckAdjustmentFields(const Request& request) {
  if (request.kind() != v1::ADJUSTMENT_REASON_REFUND_SHARE) {
    if (request.percent() != 0) return InvalidField("percent", "is only for a share of refunds");
    if (request.amount_cents() == 0) return InvalidField("amount_cents", "is needed, above zero");
  } else if (request.amount_cents() != 0) {
    return InvalidField("amount_cents", "cannot go with a share of refunds, which takes percent");
  } else if (request.percent() < 1 || request.percent() > 100) {
    return InvalidField("percent", "is not from 1 to 100");
  }
  return absl::OkStatus();
}

template <typename Request, typename Response>
Verdict FileWaiver(Transaction& transaction, const Request& request, Response& response) {
  std::optional<Cents> amount;
  if (request.has_amount_cents()) amount = Cents(request.amount_cents());
  return *WithAdjustment(transaction, request, response,
                         [&](OpenAccount&, AccountContext& context, Adjustment& adjustment) {
                           return WaiveTrip(context, TimeOf(request.trip_time()), amount,
                                            ClerkOf(transaction, request), adjustment);
                         });
}

template <typename Request, typename Response>
std::optional<Verdict> FileCreditOrCharge(Transaction& transaction, const Request& request,
                                          Response& response, std::monostate& /*progress*/) {
  const auto file = [&](OpenAccount&, AccountContext& context,
                        Adjustment& adjustment) -> std::optional<Verdict> {
    adjustment = {.kind = static_cast<AdjustmentKind>(request.kind()),
                  .operator_id = Name::Lower(request.operator_id()),
                  .amount = Cents(request.amount_cents()),
                  .asker = ClerkOf(transaction, request)};
    if (adjustment.kind != AdjustmentKind::kRefundShare) return AdjustAccount(context, adjustment);
    return ChargeRefundShare(context, request.percent(), adjustment);
  };
  return WithAdjustment(transaction, request, response, file);
}

template <typename Request, typename Response>
std::optional<Verdict> FileHalves(Transaction& transaction, const Request& request,
                                  Response& response, std::monostate& /*progress*/) {
  // As for the request's own card, it waits until the other card's trips are up to date.
  if constexpr (requires { request.request_id(); }) {
    if (OpenAccount(transaction, request.other_card_id()).account().backlog.pending())
      return std::nullopt;
  }
  const auto file = [&](OpenAccount& account, AccountContext& context, Adjustment& adjustment) {
    const auto join = [&](OpenAccount& other, uint32_t card) {
      HalfTrip own{context, context.card, request.card_id(), TimeOf(request.trip_time())};
      HalfTrip theirs{other.Change(), card, request.other_card_id(),
                      TimeOf(request.other_trip_time())};
      Verdict verdict = JoinHalves(own, theirs, ClerkOf(transaction, request));
      adjustment = std::move(own.adjustment);
      if (adjustment.number != 0) {
        AnswerWithOtherHalf(other, theirs.adjustment, response);
      }
      return verdict;
    };
    return WithOtherCard(transaction, account, request.other_card_id(), join);
  };
  return WithAdjustment(transaction, request, response, file);
}

template <bool kApprove, typename Request, typename Response>
Verdict DecideHeld(Transaction& transaction, const Request& request, Response& response) {
  const Clerk clerk = ClerkOf(transaction, request);
  const auto decide = [&](OpenAccount& account, AccountContext& context,
                          Adjustment& adjustment) -> Verdict {
    TL_RETURN_IF_REFUSED(
        CheckDecision(context, request.adjustment_number(), kApprove, clerk, adjustment));
    const auto decide_other = [&](OpenAccount& other, uint32_t /*card*/) -> Verdict {
      AccountContext& theirs = other.Change();
      Adjustment half;
      TL_RETURN_IF_REFUSED(CheckDecision(theirs, adjustment.other_number, kApprove, clerk, half));
      DecideAdjustment(theirs, kApprove, clerk, half);
      AnswerWithOtherHalf(other, half, response);
      return {};
    };
    if (adjustment.kind == AdjustmentKind::kHalfTrip) {
      TL_RETURN_IF_REFUSED(
          WithOtherCard(transaction, account, adjustment.other_card, decide_other));
    }
    DecideAdjustment(context, kApprove, clerk, adjustment);
    return {};
  };
  return *WithAdjustment(transaction, request, response, decide);
}

// A quote is the real change on a snapshot, so its numbers were never kept.
template <typename Response>
absl::Status AsAdjustmentQuote(const Verdict& verdict, Response& response) {
  const auto unnumber = [](v1::Adjustment* it) {
    it->clear_adjustment_number();
    it->clear_other_adjustment_number();
  };
  SetResult(verdict, response);
  if (response.has_adjustment()) unnumber(response.mutable_adjustment());
  if constexpr (requires { response.other_adjustment(); }) {
    if (response.has_other_adjustment()) unnumber(response.mutable_other_adjustment());
  }
  return absl::OkStatus();
}

absl::Status QuoteWaiver(Transaction& snapshot, const v1::QuoteWaiverRequest& request,
                         v1::QuoteWaiverResponse& response) {
  return AsAdjustmentQuote(FileWaiver(snapshot, request, response), response);
}

absl::Status QuoteAdjustment(Transaction& snapshot, const v1::QuoteAdjustmentRequest& request,
                             v1::QuoteAdjustmentResponse& response) {
  std::monostate progress;
  std::optional<Verdict> verdict;
  while (!verdict) verdict = FileCreditOrCharge(snapshot, request, response, progress);
  return AsAdjustmentQuote(*verdict, response);
}

absl::Status QuoteJoin(Transaction& snapshot, const v1::QuoteJoinRequest& request,
                       v1::QuoteJoinResponse& response) {
  std::monostate progress;
  return AsAdjustmentQuote(*FileHalves(snapshot, request, response, progress), response);
}

absl::Status ListAdjustments(Transaction& snapshot, const v1::ListAdjustmentsRequest& request,
                             v1::ListAdjustmentsResponse& response) {
  Pager pager(request, response);
  const auto add = [&](OpenAccount& account, uint32_t number) {
    ConvertAdjustment(account, account.ReadAdjustment(number), response.add_adjustments());
  };
  if (request.card_id().empty()) {
    return pager.List(snapshot.store(), listings::HeldAdjustments(), [&](const DocumentId& id) {
      OpenAccount account(snapshot, id.account);
      add(account, id.number);
    });
  }
  return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
    return pager.Numbers(account.account().adjustments,
                         [&](uint32_t number) { add(account, number); });
  });
}

}  // namespace

void AddAdjustmentHandlers(Handlers& handlers) {
  handlers.AddAll(CheckWaiverFields<v1::WaiveTripRequest>,
                  CheckWaiverFields<v1::QuoteWaiverRequest>,
                  CheckAdjustmentFields<v1::AdjustAccountRequest>,
                  CheckAdjustmentFields<v1::QuoteAdjustmentRequest>,
                  FileWaiver<v1::WaiveTripRequest, v1::WaiveTripResponse>,
                  FileCreditOrCharge<v1::AdjustAccountRequest, v1::AdjustAccountResponse>,
                  FileHalves<v1::JoinTripsRequest, v1::JoinTripsResponse>,
                  DecideHeld<true, v1::ApproveAdjustmentRequest, v1::ApproveAdjustmentResponse>,
                  DecideHeld<false, v1::RejectAdjustmentRequest, v1::RejectAdjustmentResponse>,
                  QuoteWaiver, QuoteAdjustment, QuoteJoin, ListAdjustments);
}

}  // namespace tapledger
