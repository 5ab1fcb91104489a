#pragma once

#include "absl/functional/function_ref.h"
#include "server/engine/core/transaction.h"
#include "server/engine/schema/network/tariff_store.h"
#include "storage/view.h"

namespace tapledger {

// Calls `read` with a transaction over `view` whose writes go nowhere, and whose time is at least
// `now`. If anything could not be read, that is the result, whatever `read` made of it.
absl::Status ReadSnapshot(storage::View view, TariffStore& tariffs, Instant now,
                          absl::FunctionRef<absl::Status(Transaction&)> read);

// Calls `visit` with each stored account's id, in order from `first`, while it returns true. Cards
// that replaced another are among them.
void ForEachCard(storage::Reader& reader, string_view first,
                 absl::FunctionRef<bool(const std::string&)> visit);

}  // namespace tapledger
