// The audit trail: who asked for which change, and what became of it.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/engine/core/transaction.h"
#include "server/engine/schema/listings.h"

namespace tapledger {

// The API's StaffAction says what each field means.
struct StaffAction {
  uint64_t number = 0;
  Instant time;
  std::string person;
  std::string identity;
  std::string method;
  std::string outcome;
  std::vector<std::string> cards;
  std::string details;
  Signature signature;
  TL_FIELDS(number, time, person, identity, method, outcome, cards, details, signature)
};

// Stores the action. One without a number is new, and gets its number and its time.
void StoreStaffAction(Transaction& transaction, StaffAction& action);

// The actions from `from` up to `until`, in order of time. With a `person`, they are that one's and
// those of anybody whose name has the same hash.
Listing<StaffAction> StaffActionsOf(string_view person, Instant from, Instant until);

// All from the one with that time and number on.
Listing<StaffAction> StaffActionsFrom(Instant time, uint64_t number);

// The keys that hold the actions themselves, without the index.
storage::KeyRange StaffActionRecords();
// The time of the action that a key of either kind is about.
Instant TimeOfStaffAction(string_view key);

// Takes out of the action under that key all that it says of a rider. Who did what, and when, stay.
void EraseRiderFromStaffAction(storage::Writer& store, string_view key);

// Whether the action's person has it in their index.
bool IsStaffActionListed(storage::Reader& store, const StaffAction& action);

}  // namespace tapledger
