#pragma once

#include "absl/functional/function_ref.h"
#include "server/engine/core/engine.h"

namespace tapledger {

// Format 1 kept no totals of revenue. This adds the travel of such a store to them, once, at low
// priority. It adds the difference between the trips and the totals of one snapshot, so changes may
// go on meanwhile, and it can be stopped at any point and begin again.
absl::Status CountOldRevenue(Engine& engine, absl::FunctionRef<bool()> go_on);

}  // namespace tapledger
