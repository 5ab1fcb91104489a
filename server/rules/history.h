// Finding things in an account's pages.

#pragma once

#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "server/rules/dossier.h"

namespace tapledger {

// Begins a new page if the newest is full. Only between two changes, when the fold is at rest.
void TurnPageIfFull(Dossier& dossier);

struct NumberedPage {
  uint32_t number = 0;
  Page page;
};

// The page that holds the accepted taps of that time.
NumberedPage PageAt(const Dossier& dossier, Instant time);
NumberedPage PageOfEntry(const Dossier& dossier, uint32_t entry);

// The last revision of each of the page's trips, superseded ones too, in order of their start.
std::vector<TripRevision> LatestRevisions(std::vector<TripRevision> revisions);

// The named card's trips that start at that very time; seldom more than one.
std::vector<Trip> TripsStartingAt(const Dossier& dossier, Instant start);

std::optional<Trip> FindTrip(const Dossier& dossier, Instant start, uint32_t id);

// The trips of all the account's cards that start from `from` up to `until`, in order.
std::vector<Trip> TripsBetween(const Dossier& dossier, Instant from, Instant until);

// From number `first` on, while `visit` returns true.
void ForEachEntry(const Dossier& dossier, uint32_t first,
                  absl::FunctionRef<bool(const Entry&)> visit);

std::vector<Claim> AllClaims(const Dossier& dossier);

}  // namespace tapledger
