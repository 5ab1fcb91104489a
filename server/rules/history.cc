#include "server/rules/history.h"

#include <algorithm>

namespace tapledger {
namespace {

// About four trips. Smaller pages make a late tap cheaper, and larger ones the store smaller.
constexpr uint32_t kFactsPerPage = 26;

// The last page that `qualifies`, as page zero and all up to some page do. It is mostly a recent
// one, so the search strides back from the newest before it halves.
NumberedPage LastPageThat(const Dossier& dossier,
                          absl::FunctionRef<bool(const PageStart&)> qualifies) {
  uint32_t too_new = dossier.account.page + 1;
  NumberedPage found;
  for (uint32_t stride = 1;; stride *= 2) {
    found.number = too_new - std::min(stride, too_new);
    found.page = dossier.records.ReadPage(found.number);
    if (found.number == 0 || qualifies(found.page.start)) break;
    too_new = found.number;
  }
  while (found.number + 1 < too_new) {
    const uint32_t middle = found.number + (too_new - found.number) / 2;
    Page page = dossier.records.ReadPage(middle);
    if (qualifies(page.start)) {
      found = {middle, std::move(page)};
    } else {
      too_new = middle;
    }
  }
  return found;
}

}  // namespace

void TurnPageIfFull(Dossier& dossier) {
  Account& account = dossier.account;
  if (account.page_facts < kFactsPerPage) return;
  // A page that starts within a trip cannot be folded without the page before it.
  const auto is_open = [](const Lane& lane) { return IsSet(lane.open_until); };
  const auto& lanes = account.fold.lanes;
  if (account.page_facts < 2 * kFactsPerPage && std::any_of(lanes.begin(), lanes.end(), is_open)) {
    return;
  }
  ++account.page;
  account.page_facts = 0;
  dossier.Note(PageStart{account.last_tap + Duration(1), account.fold, account.entries});
}

NumberedPage PageAt(const Dossier& dossier, Instant time) {
  return LastPageThat(dossier, [&](const PageStart& start) { return start.time <= time; });
}

NumberedPage PageOfEntry(const Dossier& dossier, uint32_t entry) {
  return LastPageThat(dossier,
                      [&](const PageStart& start) { return start.entries_before < entry; });
}

std::vector<TripRevision> LatestRevisions(std::vector<TripRevision> revisions) {
  std::vector<TripRevision*> order;
  order.reserve(revisions.size());
  for (TripRevision& revision : revisions) order.push_back(&revision);
  std::sort(order.begin(), order.end(), [](const TripRevision* a, const TripRevision* b) {
    return std::tuple(a->trip.start(), a->trip.id, a->revision) <
           std::tuple(b->trip.start(), b->trip.id, b->revision);
  });
  std::vector<TripRevision> latest;
  latest.reserve(order.size());
  for (size_t i = 0; i < order.size(); ++i) {
    if (i + 1 == order.size() || order[i + 1]->trip.id != order[i]->trip.id) {
      latest.push_back(std::move(*order[i]));
    }
  }
  return latest;
}

std::vector<Trip> TripsStartingAt(const Dossier& dossier, Instant start) {
  std::vector<Trip> trips = TripsBetween(dossier, start, start + Duration(1));
  std::erase_if(trips, [&](const Trip& trip) { return trip.card != dossier.card; });
  return trips;
}

std::optional<Trip> FindTrip(const Dossier& dossier, Instant start, uint32_t id) {
  for (Trip& trip : TripsBetween(dossier, start, start + Duration(1))) {
    if (trip.id == id) return std::move(trip);
  }
  return std::nullopt;
}

std::vector<Trip> TripsBetween(const Dossier& dossier, Instant from, Instant until) {
  std::vector<Trip> trips;
  NumberedPage at = PageAt(dossier, from);
  while (at.page.start.time < until) {
    for (TripRevision& revision : LatestRevisions(std::move(at.page.revisions))) {
      Trip& trip = revision.trip;
      if (trip.status != TripStatus::kSuperseded && trip.start() >= from && trip.start() < until) {
        trips.push_back(std::move(trip));
      }
    }
    if (++at.number > dossier.account.page) break;
    at.page = dossier.records.ReadPage(at.number);
  }
  return trips;
}

void ForEachEntry(const Dossier& dossier, uint32_t first,
                  absl::FunctionRef<bool(const Entry&)> visit) {
  for (NumberedPage at = PageOfEntry(dossier, first);;
       at.page = dossier.records.ReadPage(at.number)) {
    for (const Entry& entry : at.page.entries) {
      if (entry.number >= first && !visit(entry)) return;
    }
    if (++at.number > dossier.account.page) return;
  }
}

std::vector<Claim> AllClaims(const Dossier& dossier) {
  std::vector<Claim> claims;
  for (uint32_t number = 1; number <= dossier.account.claims; ++number) {
    claims.push_back(dossier.records.ReadClaim(number));
  }
  return claims;
}

}  // namespace tapledger
