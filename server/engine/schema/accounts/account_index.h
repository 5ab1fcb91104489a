// The index of one account's claims, payouts and adjustments, in Table::kAccountIndex. After the
// account, each key has a letter for its kind, then the parts by which it is searched, and last the
// document's number.
//
//   s  start                                claims, while their start is kept
//   d  travel date                          delay claims whose start is no longer kept
//   t  hash of scheme, ticket and price; travel date     claims on a ticket
//   f  state; hash of scheme; channel; time of filing    claims that count
//   w  kind of entry; its document          waiting payouts
//   a  time of a tap                        held and applied waivers
//   h  nothing more                         held adjustments

#pragma once

#include <string>
#include <vector>

#include "server/engine/schema/schema.h"
#include "server/rules/model/adjustment.h"
#include "server/rules/model/documents.h"

namespace tapledger {

class AccountIndex {
 public:
  // `account` must outlive it.
  explicit AccountIndex(string_view account) : account_(account) {}

  std::vector<std::string> KeysOf(const Claim& claim) const;
  std::vector<std::string> KeysOf(const Payout& payout) const;
  std::vector<std::string> KeysOf(const Adjustment& adjustment) const;
  static uint32_t NumberIn(string_view key);

  // The keys that answer Records' functions of the same names.
  storage::KeyRange ClaimsStarting(Instant from, Instant until) const;
  storage::KeyRange ClaimsWithoutStart(TravelDate from, TravelDate through) const;
  storage::KeyRange ClaimsOnTicket(const Claim& like, TravelDate from, TravelDate through) const;
  storage::KeyRange ClaimsFiled(ClaimState state, const std::string& scheme, Channel channel,
                                Instant since) const;
  storage::KeyRange ClaimsIn(ClaimState state) const;
  storage::KeyRange WaitingPayouts(EntryKind reason, uint32_t document) const;
  storage::KeyRange WaitingPayouts() const;
  storage::KeyRange WaiversOfTaps(Instant from, Instant until) const;
  storage::KeyRange HeldAdjustments() const;

 private:
  template <typename... Parts>
  std::string KeyOf(string_view kind, const Parts&... parts) const {
    return Key(Table::kAccountIndex, account_, kind, parts...).str();
  }

  string_view account_;
};

}  // namespace tapledger
