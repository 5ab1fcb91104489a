// What a feed leaves out or gets wrong, where the rest of it shows what is meant.

#pragma once

#include "server/tariff/network.h"
#include "server/tariff_files/gtfs/gtfs_tables.h"

namespace tapledger {

// Gives each misstated stop time a distance between those of its neighbours, in proportion to the
// straight lines. One at an end of the trip is left out.
void EstimateDistances(const GtfsTables& tables, GtfsTrip& trip);

// A terminus may have a pole to arrive at and one to leave from, and no station. This makes them
// one place, if they have one name and lie close together.
void JoinTerminusPoles(const GtfsTables& tables, Network& network);

}  // namespace tapledger
