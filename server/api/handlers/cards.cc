#include "absl/strings/ascii.h"
#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/rules/cards/categories.h"
#include "server/rules/cards/closing.h"
#include "server/rules/cards/products.h"
#include "server/rules/money/bank_codes.h"
#include "server/rules/money/payouts.h"
#include "server/rules/money/top_ups.h"
#include "server/rules/travel/quotes.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger {
namespace {

constexpr string_view kLooksLikeNumber = "looks like a bank card's number: send its token";

template <typename Response>
Verdict WithCard(Verdict verdict, const OpenAccount& account, Response& response) {
  Convert(account, response.mutable_card());
  return verdict;
}

absl::Status CheckOpenCard(const v1::OpenCardRequest& request) {
  if (request.kind() != v1::CARD_KIND_BANK || !IsCardNumber(request.card_id()))
    return absl::OkStatus();
  return InvalidField("card_id", kLooksLikeNumber);
}

Verdict HandleOpenCard(Transaction& transaction, const v1::OpenCardRequest& request,
                       v1::OpenCardResponse& response) {
  OpenAccount account(transaction, request.card_id());
  Verdict verdict = OpenCard(account.Change(), static_cast<CardKind>(request.kind()),
                             Cents(request.amount_cents()), DateOf(request.expiry_date()),
                             absl::AsciiStrToLower(request.category()));
  if (!verdict.ok() && !account.existed()) return verdict;
  account.Save();
  return WithCard(std::move(verdict), account, response);
}

absl::Status CheckNewCards(const v1::BatchOpenCardsRequest& request) {
  for (int i = 0; i < request.cards_size(); ++i) {
    const v1::NewCard& card = request.cards(i);
    if (card.kind() == v1::CARD_KIND_BANK && IsCardNumber(card.card_id())) {
      return InvalidField(StrCat("cards[", i, "].card_id"), kLooksLikeNumber);
    }
    if (!card.product_id().empty() &&
        (card.term() == v1::TERM_UNSPECIFIED || card.start_date().empty())) {
      return InvalidField(StrCat("cards[", i, "]"), "a product needs a term and a start_date");
    }
    if (card.product_id().empty() && (card.term() != v1::TERM_UNSPECIFIED ||
                                      !card.start_date().empty() || card.price_cents() != 0)) {
      return InvalidField(StrCat("cards[", i, "].product_id"),
                          "is needed with a term, a start_date or a price");
    }
  }
  return absl::OkStatus();
}

Verdict OpenNewCard(Transaction& transaction, const v1::NewCard& card) {
  OpenAccount account(transaction, card.card_id());
  AccountContext& context = account.Change();
  Verdict verdict =
      OpenCard(context, static_cast<CardKind>(card.kind()), Cents(card.amount_cents()),
               DateOf(card.expiry_date()), absl::AsciiStrToLower(card.category()));
  if (verdict.ok() && !card.product_id().empty()) {
    Order order = OrderOf(card);
    verdict = PlaceOrder(context, order, /*load_now=*/true);
  }
  account.Save();
  return verdict;
}

Verdict BatchOpenCards(Transaction& transaction, const v1::BatchOpenCardsRequest& request,
                       v1::BatchOpenCardsResponse& response) {
  std::vector<string_view> ids;
  for (const v1::NewCard& card : request.cards()) ids.emplace_back(card.card_id());
  transaction.PrefetchCards(ids);
  for (const v1::NewCard& card : request.cards()) {
    // Two steps, of which the second may be refused: a trial tells whether to take the first.
    Verdict verdict;
    transaction.Try([&](Transaction& trial) { verdict = OpenNewCard(trial, card); });
    if (verdict.ok()) verdict = OpenNewCard(transaction, card);
    Convert(verdict, response.add_results());
  }
  return {};
}

Verdict HandleTopUp(OpenAccount& account, const v1::TopUpRequest& request,
                    v1::TopUpResponse& response) {
  AccountContext& context = account.Change();
  Verdict verdict = TopUp(context, Cents(request.amount_cents()));
  if (verdict.ok()) response.set_entry_number(account.account().entries);
  SettleClosedAccount(context);
  return WithCard(std::move(verdict), account, response);
}

std::optional<Verdict> HandleReverseTopUp(Transaction& transaction,
                                          const v1::ReverseTopUpRequest& request,
                                          v1::ReverseTopUpResponse& response, Reversal& reversal) {
  const auto turn = [&](OpenAccount& account) -> std::optional<Verdict> {
    AccountContext& context = account.Change();
    if (reversal.entry == 0) {
      reversal = {request.entry_number(), Cents(request.amount_cents()), SignatureOf(request)};
      if (context.card != 0) {
        const OpenAccount own(transaction, request.card_id(), OpenAccount::kOwnRecord);
        reversal.earlier = FindOwnTopUp(own.context(), reversal.entry);
      }
    }
    std::optional<Verdict> verdict = ReverseTopUp(context, reversal);
    if (!verdict) return verdict;
    SettleClosedAccount(context);
    return WithCard(*std::move(verdict), account, response);
  };
  return Handlers::ChangeAccountInTurns(transaction, request.card_id(), turn);
}

Verdict BlockCard(OpenAccount& account, const v1::BlockCardRequest& request,
                  v1::BlockCardResponse& response) {
  return WithCard(SetBlocked(account.Change(), true, SignatureOf(request)), account, response);
}

Verdict UnblockCard(OpenAccount& account, const v1::UnblockCardRequest& request,
                    v1::UnblockCardResponse& response) {
  return WithCard(SetBlocked(account.Change(), false, SignatureOf(request)), account, response);
}

Verdict HandleReplaceCard(Transaction& transaction, const v1::ReplaceCardRequest& request,
                          v1::ReplaceCardResponse& response) {
  return Handlers::ChangeAccount(transaction, request.card_id(), [&](OpenAccount& account) {
    if (account.account().kind == CardKind::kBank && IsCardNumber(request.new_card_id())) {
      return Refuse(Outcome::kInvalid, "A4", "the new card's id ", kLooksLikeNumber);
    }
    OpenAccount fresh(transaction, request.new_card_id());
    AccountContext& context = account.Change();
    TL_RETURN_IF_REFUSED(CheckReplacement(context, fresh.account(), fresh.id() == account.id()));
    ReplaceCard(context, account.id(), fresh.Change(), request.new_card_id(),
                DateOf(request.expiry_date()), SignatureOf(request));
    fresh.Save();
    return WithCard({}, account, response);
  });
}

Verdict SetCardExpiry(OpenAccount& account, const v1::SetCardExpiryRequest& request,
                      v1::SetCardExpiryResponse& response) {
  return WithCard(SetExpiry(account.Change(), DateOf(request.expiry_date())), account, response);
}

Verdict SetRiderCategory(OpenAccount& account, const v1::SetRiderCategoryRequest& request,
                         v1::SetRiderCategoryResponse& response) {
  AccountContext& context = account.Change();
  const CategoryPeriod period{
      Name::Lower(request.category()),
      request.start_date().empty() ? context.travel_date() : DateOf(request.start_date()),
      request.end_date().empty() ? CategoryPeriod::kNoEnd : DateOf(request.end_date())};
  return WithCard(SetCategory(context, period, SignatureOf(request)), account, response);
}

absl::Status CheckBankDetails(const v1::SetBankDetailsRequest& request) {
  if (request.mandate_id().empty() != request.mandate_date().empty()) {
    return InvalidField("mandate_date", "goes with mandate_id: give both or neither");
  }
  TL_RETURN_IF_ERROR(InField("holder", CheckBankName(request.holder())));
  return InField("mandate_id", CheckSepaReference(request.mandate_id()));
}

Verdict HandleSetBankDetails(OpenAccount& account, const v1::SetBankDetailsRequest& request,
                             v1::SetBankDetailsResponse& response) {
  const Profile details{request.holder(), request.iban(), request.mandate_id(),
                        DateOf(request.mandate_date())};
  return WithCard(SetBankDetails(account.Change(), details), account, response);
}

absl::Status GetCard(OpenAccount& account, const v1::GetCardRequest& /*request*/,
                     v1::GetCardResponse& response) {
  Convert(account, response.mutable_card());
  return absl::OkStatus();
}

absl::Status BatchGetCards(Transaction& snapshot, const v1::BatchGetCardsRequest& request,
                           v1::BatchGetCardsResponse& response) {
  for (const std::string& id : request.card_ids()) {
    const OpenAccount account(snapshot, id);
    if (account.existed()) {
      Convert(account, response.add_cards());
    } else {
      response.add_unknown_card_ids(id);
    }
  }
  return absl::OkStatus();
}

// A task, as each page looks through all that was written since the last checkpoint.
absl::Status ListCards(Backend& backend, const v1::ListCardsRequest& request,
                       v1::ListCardsResponse& response) {
  return backend.engine().Read([&](Transaction& snapshot) {
    return Pager(request, response)
        .List(snapshot.store(), listings::Cards(request.prefix(), request.from_id()),
              [&](const std::string& id) {
                Convert(OpenAccount(snapshot, id), response.add_cards());
              });
  });
}

absl::Status QuoteFare(Transaction& snapshot, const v1::QuoteFareRequest& request,
                       v1::QuoteFareResponse& response) {
  Trip trip{
      .operator_id = absl::AsciiStrToLower(request.operator_id()),
      .check_in = request.has_check_in_time() ? TimeOf(request.check_in_time()) : snapshot.now(),
      .from = absl::AsciiStrToLower(request.from_stop()),
      .to = absl::AsciiStrToLower(request.to_stop()),
      .line = absl::AsciiStrToLower(request.line()),
      .category = absl::AsciiStrToLower(request.category()),
      .medium = absl::AsciiStrToLower(request.medium())};
  trip.check_out = request.has_check_out_time() ? TimeOf(request.check_out_time()) : trip.check_in;
  if (request.travel_class() == v1::TRAVEL_CLASS_FIRST) trip.travel_class = TravelClass::kFirst;

  const auto quote = [&](const OpenAccount& account) -> absl::Status {
    const absl::StatusOr<Trip> priced =
        QuoteTrip(account.context(), trip, absl::AsciiStrToLower(request.product_id()));
    if (!priced.ok())
      return Failure(priced.status().code(), "invalid_field", priced.status().message());
    Convert(OwnerOf(account), snapshot.tariffs(), *priced, response.mutable_trip());
    return absl::OkStatus();
  };
  if (request.card_id().empty()) return quote(OpenAccount(snapshot, ""));
  return Handlers::ReadAccount(snapshot, request.card_id(), quote);
}

}  // namespace

void AddCardHandlers(Handlers& handlers) {
  handlers.AddAll(CheckOpenCard, HandleOpenCard, CheckNewCards, BatchOpenCards, HandleTopUp,
                  HandleReverseTopUp, BlockCard, UnblockCard, HandleReplaceCard, SetCardExpiry,
                  SetRiderCategory, CheckBankDetails, HandleSetBankDetails, GetCard, BatchGetCards,
                  ListCards, QuoteFare);
}

}  // namespace tapledger
