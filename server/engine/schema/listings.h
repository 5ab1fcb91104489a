// The lists that can be read from the store, so that nothing outside the engine knows a key.

#pragma once

#include <functional>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/deny_list.h"
#include "server/engine/schema/finance/bank_batches.h"
#include "server/engine/schema/network/timetable_store.h"
#include "server/timetable/exclusion.h"

namespace tapledger {

// A list in a fixed order, which can be read on from any item's place. A place is opaque text that
// stays valid whatever is added or removed, and so can go into a page token.
template <typename Item>
class Listing {
 public:
  using Parser = Item (*)(storage::Reader&, string_view key, string_view value);

  Listing(storage::KeyRange range, Parser parse) : range_(std::move(range)), parse_(parse) {}

  // Leaves out the items before `place`. False, changing nothing, if it is no place in this list.
  [[nodiscard]] bool SkipTo(string_view place) {
    if (!range_.Contains(place)) return false;
    range_.begin = std::string(place);
    return true;
  }
  // Leaves out the item at `place` too.
  void SkipPast(string_view place) { range_.begin = std::string(place) + '\0'; }

  // Visits the items in order, while `visit` returns true. `visit` may read, and must not write.
  void Read(storage::Reader& reader,
            absl::FunctionRef<bool(string_view place, const Item& item)> visit) const {
    reader.Scan(storage::KeyRange(range_), [&](string_view key, string_view value) {
      return visit(key, parse_(reader, key, value));
    });
  }

 private:
  storage::KeyRange range_;
  Parser parse_;
};

template <typename Item>
struct Numbered {
  uint64_t number = 0;
  Item item;
};

struct TripId {
  std::string account;
  Instant start;
  uint32_t id = 0;
};

namespace listings {

// By id. Cards that replaced another are among them.
Listing<std::string> Cards(string_view prefix = "", string_view from = "");
// By number, from `first`.
Listing<Numbered<ReviewTap>> ReviewTaps(uint64_t first = 0);
// By account, and then by time.
Listing<TripId> UnpricedTrips();
// By their last travel date.
Listing<DocumentId> UnpaidBills();
// By account.
Listing<DocumentId> WaitingPayouts();
// By the date to decide by.
Listing<DocumentId> ClaimsIn(ClaimState state);
// By the time of asking.
Listing<DocumentId> HeldAdjustments();
// By number.
Listing<BankBatch> BankBatches();
// By id.
Listing<Exclusion> Exclusions();
// By id.
Listing<Feed> Feeds();
// By card. These have no digest.
Listing<DenyChange> DeniedCards();
// By number, from the one after so many.
Listing<Numbered<DenyChange>> DenyChangesAfter(uint64_t changes);

}  // namespace listings
}  // namespace tapledger
