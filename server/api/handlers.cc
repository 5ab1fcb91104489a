#include "server/api/handlers.h"

#include "common/errors.h"

namespace tapledger {

constexpr string_view kNoSuchCard = "no such card has been opened or seen";

const Handlers& Handlers::OfApi() {
  static const Handlers* const kAll = [] {
    auto* all = new Handlers();
    for (const auto add :
         {AddTapHandlers,         AddCardHandlers,      AddHistoryHandlers,  AddNetworkHandlers,
          AddMonitorHandlers,     AddRevenueHandlers,   AddPrivacyHandlers,  AddProductHandlers,
          AddPaymentHandlers,     AddBankHandlers,      AddRefundHandlers,   AddAdjustmentHandlers,
          AddStaffActionHandlers, AddTimetableHandlers, AddRealtimeHandlers, AddBooksHandlers,
          AddAdminHandlers,       AddDenyListWatch,     AddChangeFeed,       AddTariffHandlers,
          AddWhatIfHandlers,      AddSessionHandlers}) {
      add(*all);
    }
    return all;
  }();
  return *kAll;
}

const Handler* Handlers::Find(const google::protobuf::Descriptor* request) const {
  const auto found = by_request_.find(request);
  return found == by_request_.end() ? nullptr : &found->second;
}

absl::Status Handlers::ReadAccount(Transaction& snapshot, const std::string& card,
                                   absl::FunctionRef<absl::Status(OpenAccount&)> read) {
  OpenAccount account(snapshot, card);
  if (!account.existed()) return NotFound("unknown_card", kNoSuchCard);
  return read(account);
}

Verdict Handlers::ChangeAccount(Transaction& transaction, const std::string& card,
                                absl::FunctionRef<Verdict(OpenAccount&)> change) {
  return *ChangeAccountInTurns(transaction, card,
                               [&](OpenAccount& it) { return std::optional(change(it)); });
}

std::optional<Verdict> Handlers::ChangeAccountInTurns(
    Transaction& transaction, const std::string& card,
    absl::FunctionRef<std::optional<Verdict>(OpenAccount&)> turn) {
  OpenAccount account(transaction, card);
  if (!account.existed()) return Refuse(Outcome::kUnknownCard, "A2", kNoSuchCard);
  std::optional<Verdict> verdict = turn(account);
  account.Save();
  return verdict;
}

}  // namespace tapledger
