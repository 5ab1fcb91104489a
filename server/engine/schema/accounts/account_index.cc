#include "server/engine/schema/accounts/account_index.h"

#include "codec/digest.h"

namespace tapledger {
namespace {

using storage::KeyRange;

uint64_t TicketHash(const Claim& claim) {
  return Checksum(Encode(claim.scheme, claim.ticket, claim.ticket_price));
}

template <typename Enum>
uint32_t Code(Enum value) {
  return static_cast<uint32_t>(value);
}

}  // namespace

std::vector<std::string> AccountIndex::KeysOf(const Claim& claim) const {
  std::vector<std::string> keys;
  if (IsSet(claim.start)) {
    keys.push_back(KeyOf("s", claim.start, claim.number));
  } else if (IsSet(claim.travel_date)) {
    keys.push_back(KeyOf("d", claim.travel_date, claim.number));
  }
  if (!claim.ticket.empty()) {
    keys.push_back(KeyOf("t", TicketHash(claim), claim.travel_date, claim.number));
  }
  if (claim.counts() && IsSet(claim.filed)) {
    keys.push_back(KeyOf("f", Code(claim.state), Checksum(claim.scheme), Code(claim.channel),
                         claim.filed, claim.number));
  }
  return keys;
}

std::vector<std::string> AccountIndex::KeysOf(const Payout& payout) const {
  if (payout.state != PayoutState::kWaiting) return {};
  return {KeyOf("w", Code(payout.reason), payout.document, payout.number)};
}

std::vector<std::string> AccountIndex::KeysOf(const Adjustment& adjustment) const {
  std::vector<std::string> keys;
  if (adjustment.state == AdjustmentState::kRejected) return keys;
  if (adjustment.state == AdjustmentState::kHeld) keys.push_back(KeyOf("h", adjustment.number));
  for (const WaivedTap& tap : adjustment.taps) {
    keys.push_back(KeyOf("a", tap.reading.time, adjustment.number));
  }
  return keys;
}

uint32_t AccountIndex::NumberIn(string_view key) {
  // KeyParts passes over the first byte.
  return KeyParts(key.substr(key.size() - sizeof(uint32_t) - 1)).Number();
}

KeyRange AccountIndex::ClaimsStarting(Instant from, Instant until) const {
  return {KeyOf("s", from), KeyOf("s", until)};
}

KeyRange AccountIndex::ClaimsWithoutStart(TravelDate from, TravelDate through) const {
  return {KeyOf("d", from), KeyOf("d", through + Days(1))};
}

KeyRange AccountIndex::ClaimsOnTicket(const Claim& like, TravelDate from,
                                      TravelDate through) const {
  return {KeyOf("t", TicketHash(like), std::max(from, Date())),
          KeyOf("t", TicketHash(like), through + Days(1))};
}

KeyRange AccountIndex::ClaimsFiled(ClaimState state, const std::string& scheme, Channel channel,
                                   Instant since) const {
  return {KeyOf("f", Code(state), Checksum(scheme), Code(channel), std::max(since, Instant())),
          KeyOf("f", Code(state), Checksum(scheme), Code(channel), kForever)};
}

KeyRange AccountIndex::ClaimsIn(ClaimState state) const {
  return KeyRange::WithPrefix(KeyOf("f", Code(state)));
}

KeyRange AccountIndex::WaitingPayouts(EntryKind reason, uint32_t document) const {
  return KeyRange::WithPrefix(KeyOf("w", Code(reason), document));
}

KeyRange AccountIndex::WaitingPayouts() const { return KeyRange::WithPrefix(KeyOf("w")); }

KeyRange AccountIndex::WaiversOfTaps(Instant from, Instant until) const {
  return {KeyOf("a", from), KeyOf("a", until)};
}

KeyRange AccountIndex::HeldAdjustments() const { return KeyRange::WithPrefix(KeyOf("h")); }

}  // namespace tapledger
