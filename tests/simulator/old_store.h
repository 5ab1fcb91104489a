// The store that release 1.0.0 wrote, which is kept in tests/formats/1.

#pragma once

#include <array>
#include <cstdint>

#include "storage/folder.h"

namespace tapledger {

// Some of its cards that can still travel.
inline constexpr std::array kOldCards = {"rider", "found", "postpaid", "late"};

// Puts a copy in the folder, durably.
void CopyOldStore(const storage::StoreOptions& to);

// How many taps `verify` finds in it.
uint64_t TapsInOldStore();

}  // namespace tapledger
