#include "absl/strings/ascii.h"
#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/rules/claims/check_out_claims.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/claims/offers.h"
#include "server/rules/claims/review.h"
#include "server/rules/model/history.h"
#include "tapledger/v1/refund_service.pb.h"

namespace tapledger {
namespace {

Channel ChannelOf(v1::Channel channel) {
  return channel == v1::CHANNEL_DESK ? Channel::kDesk : Channel::kOnline;
}

template <typename Request>
absl::Status CheckChannel(const Request& request) {
  if (request.channel() != v1::CHANNEL_UNASKED) return absl::OkStatus();
  return InvalidField("channel", "is online or desk");
}

template <typename Request>
absl::Status CheckDelayFields(const Request& request) {
  if (request.ticket().empty()) {
    if (request.price_cents() != 0) return InvalidField("ticket", "is needed with a price");
  } else if (request.operator_id().empty()) {
    return InvalidField("operator_id", "is needed with a ticket");
  } else if (request.channel() == v1::CHANNEL_DESK && !request.has_minutes()) {
    return InvalidField("minutes", "is needed with a ticket");
  }
  return CheckChannel(request);
}

void ConvertClaim(const OpenAccount& account, const Claim& claim, v1::Claim* out) {
  Convert(OwnerOf(account), account.context().tariffs, claim, out);
}

template <typename Response>
Verdict Answer(const OpenAccount& account, Ruling ruling, Response& response) {
  // A refused claim is worth nothing, whatever its arithmetic came to.
  if (ruling.claim.number == 0) ruling.claim.amount = kNoCents;
  ConvertClaim(account, ruling.claim, response.mutable_claim());
  if (ruling.claim.number == 0 || !ruling.claim.counts()) response.set_appeal(ruling.appeal);
  return std::move(ruling.verdict);
}

// A quote is the real claim on a snapshot, so its number and steps were never kept.
template <typename Response>
absl::Status AsQuote(const Verdict& verdict, Response& response) {
  SetResult(verdict, response);
  response.mutable_claim()->clear_claim_number();
  response.mutable_claim()->clear_steps();
  return absl::OkStatus();
}

template <typename Request, typename Response>
Verdict FileCheckOut(OpenAccount& account, const Request& request, Response& response) {
  return Answer(account,
                ClaimCheckOut(account.Change(), TimeOf(request.trip_time()),
                              absl::AsciiStrToLower(request.stop()), ChannelOf(request.channel())),
                response);
}

absl::Status QuoteCheckOutClaim(Transaction& snapshot, const v1::QuoteCheckOutClaimRequest& request,
                                v1::QuoteCheckOutClaimResponse& response) {
  const auto file = [&](OpenAccount& account) { return FileCheckOut(account, request, response); };
  return AsQuote(Handlers::ChangeAccount(snapshot, request.card_id(), file), response);
}

template <typename Request>
DelayRequest DelayRequestOf(const Request& request) {
  return {TimeOf(request.trip_time()),
          ChannelOf(request.channel()),
          request.has_minutes() ? std::optional(Minutes(request.minutes())) : std::nullopt,
          static_cast<DelayCause>(request.cause()),
          absl::AsciiStrToLower(request.operator_id()),
          absl::AsciiStrToLower(request.ticket()),
          Cents(request.price_cents())};
}

// A rider with a paper ticket needs no card: their pass number gets an account.
template <typename Response>
Verdict FileDelay(Transaction& transaction, const std::string& card, const DelayRequest& request,
                  const Investigation& evidence, Response& response) {
  OpenAccount account(transaction, card);
  Verdict verdict = Answer(account, ClaimDelay(account.Change(), request, evidence), response);
  if (account.existed() || account.account().claims > 0) account.Save();
  return verdict;
}

absl::Status FileDelayClaim(Backend& backend, const v1::FileDelayClaimRequest& request,
                            v1::FileDelayClaimResponse& response) {
  const DelayRequest delay = DelayRequestOf(request);
  Investigation evidence;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    evidence = GatherEvidence(backend.timetables(), snapshot, request.card_id(), delay);
    return absl::OkStatus();
  }));
  return RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
    return FileDelay(transaction, request.card_id(), delay, evidence, response);
  });
}

absl::Status QuoteDelayClaim(Backend& backend, const v1::QuoteDelayClaimRequest& request,
                             v1::QuoteDelayClaimResponse& response) {
  const DelayRequest delay = DelayRequestOf(request);
  return backend.engine().Read([&](Transaction& snapshot) {
    const Investigation evidence =
        GatherEvidence(backend.timetables(), snapshot, request.card_id(), delay);
    return AsQuote(FileDelay(snapshot, request.card_id(), delay, evidence, response), response);
  });
}

absl::Status GetClaim(OpenAccount& account, const v1::GetClaimRequest& request,
                      v1::GetClaimResponse& response) {
  if (request.claim_number() > account.account().claims) {
    return NotFound("no_such_claim", "the card has no such claim");
  }
  ConvertClaim(account, account.ReadClaim(request.claim_number()), response.mutable_claim());
  return absl::OkStatus();
}

absl::Status ListClaims(Transaction& snapshot, const v1::ListClaimsRequest& request,
                        v1::ListClaimsResponse& response) {
  Pager pager(request, response);
  auto state = static_cast<ClaimState>(request.state());
  if (request.for_desk() && state == ClaimState()) state = ClaimState::kWaiting;
  const auto add = [&](OpenAccount& account, uint32_t number) {
    const Claim claim = account.ReadClaim(number);
    const bool for_desk =
        claim.state == ClaimState::kWaiting && claim.desk_date <= account.context().today();
    if ((state == ClaimState() || state == claim.state) && (for_desk || !request.for_desk())) {
      ConvertClaim(account, claim, response.add_claims());
    }
  };
  if (!request.card_id().empty()) {
    return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
      return pager.Numbers(account.account().claims,
                           [&](uint32_t number) { add(account, number); });
    });
  }
  if (state == ClaimState()) return InvalidField("state", "is needed without a card");
  return pager.List(snapshot.store(), listings::ClaimsIn(state), [&](const DocumentId& id) {
    OpenAccount account(snapshot, id.account);
    add(account, id.number);
  });
}

void ConvertSuggestions(const Tariffs& tariffs, const Trip& trip,
                        std::span<const Suggestion> suggestions,
                        google::protobuf::RepeatedPtrField<v1::Suggestion>* out) {
  for (const Suggestion& suggestion : suggestions) {
    v1::Suggestion* added = out->Add();
    added->set_stop(suggestion.stop);
    added->set_name(tariffs.At(trip.start()).PlaceName(trip.operator_id, suggestion.stop));
    added->set_reason(suggestion.reason);
  }
}

void ConvertOffer(const OpenAccount& account, const Offer& offer, v1::Offer* out) {
  const Tariffs& tariffs = account.context().tariffs;
  Convert(OwnerOf(account), tariffs, offer.trip, out->mutable_trip());
  Convert(OwnerOf(account), tariffs, offer.claim, out->mutable_claim());
  ConvertSuggestions(tariffs, offer.trip, offer.suggestions, out->mutable_suggestions());
}

absl::Status ListOffers(Backend& backend, const v1::ListOffersRequest& request,
                        v1::ListOffersResponse& response) {
  Pager pager(request, response);
  std::pair<Instant, uint32_t> first;
  TL_RETURN_IF_ERROR(pager.Resume(first.first, first.second));
  return backend.engine().Read([&](Transaction& snapshot) {
    return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
      const AccountContext& context = account.Change();
      const auto investigate = [&](const Trip& trip) {
        constexpr uint64_t kWorkToRoute = 200;
        snapshot.CountWork(kWorkToRoute);
        return backend.timetables().Investigate(snapshot, context, trip);
      };
      first = std::max(first, {EarliestClaimable(context), 0});
      WalkTravelPages(context, first.first, Towards::kNewest, [&](TravelPage& at) {
        for (const TripRevision& revision : LatestRevisions(std::move(at.page.revisions))) {
          const Trip& trip = revision.trip;
          if (std::pair(trip.start(), trip.id) < first) continue;
          if (!pager.MayGoOn(account.work(), trip.start(), trip.id)) return false;
          const std::optional<Offer> offer = FindOffer(context, trip, investigate);
          if (offer && !pager.Take(trip.start(), trip.id)) return false;
          if (offer) ConvertOffer(account, *offer, response.add_offers());
        }
        return true;
      });
      return absl::OkStatus();
    });
  });
}

absl::Status HandleSuggestStops(OpenAccount& account, const v1::SuggestStopsRequest& request,
                                v1::SuggestStopsResponse& response) {
  const AccountContext& context = account.Change();
  for (const Trip& trip : TripsStartingAt(context, TimeOf(request.trip_time()))) {
    if (!IsIncomplete(trip.status)) continue;
    ConvertSuggestions(context.tariffs, trip, SuggestStops(context, trip),
                       response.mutable_suggestions());
    return absl::OkStatus();
  }
  return NotFound("no_such_trip", "no incomplete trip of the card starts at that time");
}

template <typename Response>
Verdict WithClaim(Verdict verdict, const OpenAccount& account, const Claim& claim,
                  Response& response) {
  if (claim.number != 0) ConvertClaim(account, claim, response.mutable_claim());
  return verdict;
}

Verdict Approve(OpenAccount& account, const v1::ApproveClaimRequest& request,
                v1::ApproveClaimResponse& response) {
  Claim claim;
  return WithClaim(
      ApproveClaim(account.Change(), request.claim_number(), SignatureOf(request), claim), account,
      claim, response);
}

Verdict Reject(OpenAccount& account, const v1::RejectClaimRequest& request,
               v1::RejectClaimResponse& response) {
  Claim claim;
  return WithClaim(
      RejectClaim(account.Change(), request.claim_number(), SignatureOf(request), claim), account,
      claim, response);
}

Verdict ClawBack(OpenAccount& account, const v1::ClawBackClaimRequest& request,
                 v1::ClawBackClaimResponse& response) {
  Claim claim;
  return WithClaim(
      ClawBackClaim(account.Change(), request.claim_number(), Cents(request.interest_cents()),
                    Cents(request.costs_cents()), SignatureOf(request), claim),
      account, claim, response);
}

Verdict Offset(OpenAccount& account, const v1::OffsetClaimRequest& request,
               v1::OffsetClaimResponse& response) {
  Claim claim;
  Cents offset;
  Verdict verdict =
      OffsetClaim(account.Change(), request.claim_number(), SignatureOf(request), claim, offset);
  response.set_offset_cents(offset.value);
  return WithClaim(std::move(verdict), account, claim, response);
}

std::optional<Verdict> ExcludeCard(Transaction& transaction, const v1::ExcludeCardRequest& request,
                                   v1::ExcludeCardResponse& /*response*/, uint32_t& claims_done) {
  return Handlers::ChangeAccountInTurns(transaction, request.card_id(), [&](OpenAccount& account) {
    return SetExcluded(account.Change(), request.scheme_id(), !request.lift(), SignatureOf(request),
                       claims_done);
  });
}

}  // namespace

void AddRefundHandlers(Handlers& handlers) {
  handlers.AddAll(
      CheckChannel<v1::FileCheckOutClaimRequest>, CheckChannel<v1::QuoteCheckOutClaimRequest>,
      CheckDelayFields<v1::FileDelayClaimRequest>, CheckDelayFields<v1::QuoteDelayClaimRequest>,
      FileCheckOut<v1::FileCheckOutClaimRequest, v1::FileCheckOutClaimResponse>, QuoteCheckOutClaim,
      GetClaim, ListClaims, HandleSuggestStops, Approve, Reject, ClawBack, Offset, ExcludeCard);
  handlers.AddClaimTask(FileDelayClaim);
  handlers.AddClaimTask(QuoteDelayClaim);
  handlers.AddClaimTask(ListOffers);
}

}  // namespace tapledger
