// A rider checks in on a bus only when it comes. So if that bus was late, and nothing better ran
// while it was awaited, the travel counts from when it was due. These give that time, or none if
// the travel counts from its check-in. They ignore the start of `query`.

#pragma once

#include <optional>

#include "server/timetable/router.h"

namespace tapledger {

// For a bus that is known to have left around the check-in.
std::optional<Instant> DueTimeOfSeenBus(const Hops& realised, const Travel& travel,
                                        RouteQuery query);

// A bus whose departure is not known is recognised by its arrival. If the rider came too soon to
// have taken the next bus, so is one that is said to have left before the check-in; and failing
// that, it is the last one that was due and of which nothing is known.
std::optional<Instant> DueTimeOfUnseenBus(const Hops& planned, const Hops& realised,
                                          const Travel& travel, RouteQuery query);

}  // namespace tapledger
