#include <algorithm>

#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/staff_actions.h"
#include "server/rules/cards/closing.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger {
namespace {

std::vector<std::string> CardsOf(const OpenAccount& account) {
  std::vector<std::string> cards;
  for (uint32_t card = 0; card < account.account().cards.size(); ++card)
    cards.push_back(account.CardId(card));
  return cards;
}

void AddCardsAndProfile(OpenAccount& account, v1::GetCardRecordsResponse& response) {
  for (uint32_t card = 0; card < account.account().cards.size(); ++card) {
    Convert(OwnerOf(account), card, response.add_cards());
  }
  const Profile profile = account.ReadProfile();
  response.set_holder(profile.holder);
  response.set_iban(profile.iban);
  response.set_mandate_id(profile.mandate);
  response.set_mandate_date(FormatDate(profile.mandate_signed));
  for (const Debit& debit : profile.history.debits) {
    response.add_mandate_debit_dates(FormatDate(debit.date));
  }
  for (const DebitStop& stop : profile.history.stops) response.add_mandate_reason_codes(stop.code);
  for (const std::string& scheme : profile.excluded_from) response.add_excluded_scheme_ids(scheme);
}

// The events come first, by their page and their place on it, then the taps by review number,
// and last the staff actions by their time and number.
struct RecordsPlace {
  uint32_t page = 0;
  uint32_t event = 0;
  uint64_t review = 0;
  Instant action_time;
  uint64_t action = 0;
  TL_FIELDS(page, event, review, action_time, action)
};

bool AddEvents(OpenAccount& account, Pager& pager, RecordsPlace place,
               v1::GetCardRecordsResponse& response) {
  for (; place.page <= account.account().page; place = {place.page + 1}) {
    if (!pager.MayGoOn(account.work(), place)) return false;
    const std::vector<CardEvent> events = account.ReadPage({place.page}).events;
    for (; place.event < events.size(); ++place.event) {
      if (!pager.Take(place)) return false;
      Convert(OwnerOf(account), events[place.event], response.add_events());
    }
  }
  return true;
}

// Reads a list that is not kept by card, and returns whether it came to its end.
template <typename Item>
bool AddMatches(Transaction& snapshot, const Listing<Item>& list, Pager& pager, auto place_of,
                auto matches, auto add) {
  constexpr uint64_t kWorkToLook = 3;
  bool go_on = true;
  list.Read(snapshot.store(), [&](string_view, const Item& item) {
    snapshot.CountWork(kWorkToLook);
    const RecordsPlace place = place_of(item);
    go_on = pager.MayGoOn(snapshot.work(), place);
    if (!go_on || !matches(item)) return go_on;
    go_on = pager.Take(place);
    if (go_on) add(item);
    return go_on;
  });
  return go_on;
}

bool AddReviewTaps(Transaction& snapshot, const std::vector<std::string>& cards, Pager& pager,
                   RecordsPlace from, v1::GetCardRecordsResponse& response) {
  using Item = Numbered<ReviewTap>;
  return AddMatches(
      snapshot, listings::ReviewTaps(from.review), pager,
      [](const Item& it) { return RecordsPlace{.review = it.number}; },
      [&](const Item& it) { return Contains(cards, it.item.card); },
      [&](const Item& it) { Convert(it.number, it.item, response.add_review_taps()); });
}

void AddCardActions(Transaction& snapshot, const std::vector<std::string>& cards, Pager& pager,
                    RecordsPlace from, v1::GetCardRecordsResponse& response) {
  AddMatches(
      snapshot, StaffActionsFrom(from.action_time, from.action), pager,
      [](const StaffAction& it) {
        return RecordsPlace{.action_time = it.time, .action = it.number};
      },
      [&](const StaffAction& it) {
        return std::ranges::find_first_of(it.cards, cards) != it.cards.end();
      },
      [&](const StaffAction& it) {
        v1::CardAction& out = *response.add_actions();
        SetTime(it.time, out.mutable_time());
        out.set_method(it.method);
        out.set_outcome(it.outcome);
        out.set_details(it.details);
        out.set_why(it.signature.why);
      });
}

absl::Status GetCardRecords(Backend& backend, const v1::GetCardRecordsRequest& request,
                            v1::GetCardRecordsResponse& response) {
  Pager pager(request, response, Pager::kEverything);
  RecordsPlace place;
  TL_RETURN_IF_ERROR(pager.Resume(place));
  return backend.engine().Read([&](Transaction& snapshot) {
    return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
      if (request.page_token().empty()) AddCardsAndProfile(account, response);
      const std::vector<std::string> cards = CardsOf(account);
      const bool in_actions = place.action > 0;
      const bool events_done =
          in_actions || place.review > 0 || AddEvents(account, pager, place, response);
      if (in_actions || (events_done && AddReviewTaps(snapshot, cards, pager, place, response))) {
        AddCardActions(snapshot, cards, pager, place, response);
      }
      return absl::OkStatus();
    });
  });
}

Verdict HandleCloseAccount(OpenAccount& account, const v1::CloseAccountRequest& request,
                           v1::CloseAccountResponse& response) {
  Verdict verdict = CloseAccount(account.Change(), SignatureOf(request));
  Convert(account, response.mutable_card());
  return verdict;
}

absl::Status HandleEraseAccount(Backend& backend, const v1::EraseAccountRequest& request,
                                v1::EraseAccountResponse& response) {
  CardTraces traces;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    const OpenAccount account(snapshot, request.card_id());
    if (account.account().closed) traces = CardTraces(snapshot, CardsOf(account));
    return absl::OkStatus();
  }));
  ForgettingProgress progress;
  const auto turn = [&](Transaction& transaction, OpenAccount& account) -> std::optional<Verdict> {
    AccountContext& context = account.Change();
    TL_RETURN_IF_REFUSED(CheckErasable(context));
    transaction.globals().erased_at = transaction.position();
    if (!traces.Erase(transaction)) return std::nullopt;
    if (!EraseAccount(context, SignatureOf(request), progress)) return std::nullopt;
    Convert(account, response.mutable_card());
    return Verdict();
  };
  return RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
    return Handlers::ChangeAccountInTurns(
        transaction, request.card_id(),
        [&](OpenAccount& account) { return turn(transaction, account); });
  });
}

}  // namespace

void AddPrivacyHandlers(Handlers& handlers) {
  handlers.AddAll(GetCardRecords, HandleCloseAccount, HandleEraseAccount);
}

}  // namespace tapledger
