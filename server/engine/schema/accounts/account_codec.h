// How an account is stored. Format 1 has it as a record. From format 2 on it is packed, behind a
// byte with which no account's record begins. Its rarer fields still go as a record, so a field
// that is added to Account needs no change here.

#pragma once

#include "codec/codec.h"
#include "server/rules/model/account.h"
#include "storage/key_value.h"

namespace tapledger {

// Whether what is due next is a bill that has its own timer.
bool DueHasTimer(const Account& account);

void EncodeAccount(const Account& account, Encoder& encoder);
// `account` must be default-constructed.
[[nodiscard]] bool DecodeAccount(string_view bytes, Account& account);
// For one that is damaged, it fails `reader` and gives an empty one.
Account ParseAccount(storage::Reader& reader, string_view key, string_view bytes);

// An Account's first fields, which often show that the rest need not be read.
struct AccountStart {
  Instant last_tap;
  Instant due;
  Instant wakes;
  uint32_t page = 0;
  TL_FIELDS(last_tap, due, wakes, page)

  // The stop of a check-in that is still open, if the account is packed and has one card.
  Name open_at;
  // DueHasTimer, if the account is packed.
  bool due_has_timer = false;
};

[[nodiscard]] bool DecodeAccountStart(string_view bytes, AccountStart& start);
// All zero for an account that is not there.
AccountStart LoadAccountStart(storage::Reader& reader, string_view key);

}  // namespace tapledger
