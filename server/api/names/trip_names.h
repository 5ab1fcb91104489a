// Finding the trip that a person means.

#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/rules/model/account_context.h"

namespace tapledger {

// The account's trip with that number, even if it is superseded. It may read all the history.
std::optional<Trip> TripNumbered(const AccountContext& context, uint32_t number);

// Whether the trip starts at that very time, or in that whole minute, as a statement prints it.
bool IsTimeOf(const Trip& trip, Instant time);

// The named card's trip that starts at that very time; or else its only trip of that
// whole minute; or else the account's.
std::optional<Trip> TripAt(const AccountContext& context, Instant time);

// The end of a sentence that lists the account's trips just before and after that time.
std::string TripsAround(const AccountContext& context, Instant time);

}  // namespace tapledger
