#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/once.h"
#include "server/engine/backend.h"
#include "server/rules/closing.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger {
namespace {

std::vector<std::string> CardsOf(const OpenAccount& account) {
  std::vector<std::string> cards;
  for (uint32_t card = 0; card < account.account().cards.size(); ++card)
    cards.push_back(account.CardId(card));
  return cards;
}

void AddRecords(storage::Reader& store, OpenAccount& account,
                v1::GetCardRecordsResponse& response) {
  const std::vector<std::string> cards = CardsOf(account);
  for (uint32_t card = 0; card < cards.size(); ++card)
    Convert(OwnerOf(account), card, response.add_cards());
  const Profile profile = account.ReadProfile();
  response.set_holder(profile.holder);
  response.set_iban(profile.iban);
  response.set_mandate_id(profile.mandate);
  response.set_mandate_date(FormatDate(profile.mandate_signed));
  for (const std::string& scheme : profile.excluded_from) response.add_excluded_scheme_ids(scheme);
  for (uint32_t page = 0; page <= account.account().page; ++page) {
    for (const CardEvent& event : account.ReadPage(page).events) {
      Convert(OwnerOf(account), event, response.add_events());
    }
  }
  store.Scan(Key(Table::kReviewTaps).range(), [&](string_view key, string_view value) {
    const auto review = Parse<ReviewTap>(store, key, value);
    if (Contains(cards, review.card))
      Convert(KeyParts(key).LongNumber(), review, response.add_review_taps());
    return true;
  });
}

absl::Status GetCardRecords(Backend& backend, const v1::GetCardRecordsRequest& request,
                            v1::GetCardRecordsResponse& response) {
  return backend.engine().Read([&](Transaction& snapshot) {
    return Handlers::ReadAccount(snapshot, request.card_id(), [&](OpenAccount& account) {
      AddRecords(snapshot.store(), account, response);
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
  std::vector<std::string> keys;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    const OpenAccount account(snapshot, request.card_id());
    if (account.account().closed) keys = KeysAbout(snapshot, CardsOf(account));
    return absl::OkStatus();
  }));
  return RunOnce(backend.engine(), request, response, [&](Transaction& transaction) {
    return Handlers::ChangeAccount(transaction, request.card_id(), [&](OpenAccount& account) {
      TL_RETURN_IF_REFUSED(EraseAccount(account.Change(), SignatureOf(request)));
      for (const std::string& key : keys) ForgetKey(transaction, key);
      Convert(account, response.mutable_card());
      return Verdict();
    });
  });
}

}  // namespace

void AddPrivacyHandlers(Handlers& handlers) {
  handlers.AddAll(GetCardRecords, HandleCloseAccount, HandleEraseAccount);
}

}  // namespace tapledger
