#pragma once

#include <cstdint>
#include <vector>

#include "server/rules/account.h"
#include "server/rules/entry.h"

namespace tapledger {

enum class CardChange : uint8_t {
  kOpened = 1,
  kBlocked,
  kUnblocked,
  kReplaced,
  kExpirySet,
  kBankDetailsSet,
  kProductChanged,
  kPaymentFailed,
  kPaymentMade,
  kClosed,
  kErased,
};

struct CardEvent {
  CardChange change{};
  Instant time;
  uint32_t card = 0;
  Signature signature;
  TL_FIELDS(change, time, card, signature)
};

struct PageStart {
  // The page has the accepted taps, and the trips that start, from here until the next page's time.
  Instant time;
  // The fold after every earlier tap.
  FoldState state;
  uint32_t entries_before = 0;
  TL_FIELDS(time, state, entries_before)
};

// An account's history is cut into pages of a few days each, which are only ever added to. So no
// work depends on how long the history is. Entries, events and refused taps go on the newest page.
// Each list is in order of arrival.
struct Page {
  PageStart start;
  std::vector<Tap> taps;
  std::vector<TripRevision> revisions;
  std::vector<Entry> entries;
  std::vector<CardEvent> events;
};

}  // namespace tapledger
