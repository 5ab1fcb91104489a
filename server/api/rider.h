// The limits on a rider, who is a member of the public. Api applies them to every call whose Permit
// is a rider's. They go by a method's options and the names of its fields, so no handler knows of
// them, and a new method or field is closed to riders until its proto opens it.

#pragma once

#include "common/status.h"
#include "proto/wire.h"
#include "server/api/access.h"
#include "server/engine/core/transaction.h"

namespace tapledger {

// PERMISSION_DENIED unless the request sets only the method's `rider_fields`, and is about a card
// that the token names. It reads nothing, so its answer does not tell whether a card exists.
absl::Status CheckRiderRequest(const Permit& permit, const Proto& request);

// Gives each rider request ids of its own, so that it can neither take nor probe another caller's.
void SetApartRequestId(const Caller& rider, Proto& request);

// An account's history goes on with the card that replaces a lost one, so the token must name the
// account's present card too. The card must exist under exactly the id that was given, which keeps
// ResolveNames from leading to another account.
absl::Status CheckRiderAccount(Transaction& snapshot, const Caller& rider, const Proto& request);

// Clears, at any depth, the names and notes of staff and the ids of other people's cards.
void RedactForRider(Proto& response);

}  // namespace tapledger
