#include "server/engine/schema/staff_actions.h"

#include "absl/strings/ascii.h"
#include "codec/digest.h"

namespace tapledger {
namespace {

constexpr uint64_t kEverybody = 0;

// A name may be longer than a key can be.
uint64_t HashOfPerson(string_view person) {
  return person.empty() ? kEverybody : uint64_t{Checksum(absl::AsciiStrToLower(person))} | 1;
}

Key StaffActionKey(uint64_t person, const StaffAction& action) {
  return Key(Table::kStaffActions, person, action.time, action.number);
}

StaffAction ReadStaffAction(storage::Reader& reader, string_view key, string_view value) {
  KeyParts parts(key);
  if (parts.LongNumber() == kEverybody) return Parse<StaffAction>(reader, key, value);
  const Instant time = parts.Time();
  // Retention drops the actions before it drops their index.
  return Load<StaffAction>(reader, Key(Table::kStaffActions, kEverybody, time, parts.LongNumber()))
      .value_or(StaffAction());
}

}  // namespace

void StoreStaffAction(Transaction& transaction, StaffAction& action) {
  if (action.number == 0) {
    action.number = ++transaction.globals().staff_actions;
    action.time = transaction.now();
  }
  storage::Writer& store = transaction.store();
  if (!action.person.empty()) store.Put(StaffActionKey(HashOfPerson(action.person), action), "");
  store.Put(StaffActionKey(kEverybody, action), Encode(action));
}

Listing<StaffAction> StaffActionsOf(string_view person, Instant from, Instant until) {
  const uint64_t hash = HashOfPerson(person);
  return {
      {Key(Table::kStaffActions, hash, from).str(), Key(Table::kStaffActions, hash, until).str()},
      ReadStaffAction};
}

Listing<StaffAction> StaffActionsFrom(Instant time, uint64_t number) {
  return {{StaffActionKey(kEverybody, {.number = number, .time = time}).str(),
           StaffActionRecords().end},
          ReadStaffAction};
}

storage::KeyRange StaffActionRecords() { return Key(Table::kStaffActions, kEverybody).range(); }

Instant TimeOfStaffAction(string_view key) {
  KeyParts parts(key);
  parts.LongNumber();
  return parts.Time();
}

void EraseRiderFromStaffAction(storage::Writer& store, string_view key) {
  std::optional<StaffAction> action = Load<StaffAction>(store, key);
  if (!action) return;
  action->cards.clear();
  action->details.clear();
  action->signature.why.clear();
  store.Put(key, Encode(*action));
}

bool IsStaffActionListed(storage::Reader& store, const StaffAction& action) {
  return store.Get(StaffActionKey(HashOfPerson(action.person), action)).has_value();
}

}  // namespace tapledger
