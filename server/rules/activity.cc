#include "server/rules/activity.h"

#include <algorithm>
#include <set>

#include "server/rules/history.h"

namespace tapledger {

Activity ActivityBetween(const Dossier& dossier, TravelDate from, TravelDate through) {
  std::set<uint32_t> named_trips;
  // Newest first: an entry is booked after its trip began, so its trip is on its page or before.
  Activity activity;
  Cents balance = dossier.account.balance;
  const Instant earliest = dossier.calendar().StartOf(from) - kMostFuture;
  bool passed = false;
  for (uint32_t number = dossier.account.page + 1; number-- > 0;) {
    const Page page = dossier.records.ReadPage(number);
    for (auto entry = page.entries.rbegin(); entry != page.entries.rend(); ++entry) {
      passed |= entry->time < earliest;
      if (entry->book_date >= from && entry->book_date <= through) {
        activity.entries.emplace_back(*entry, balance);
        if (entry->trip != 0) named_trips.insert(entry->trip);
      }
      balance -= entry->CardChange();
    }
    const std::vector<TripRevision> latest = LatestRevisions(page.revisions);
    for (auto it = latest.rbegin(); it != latest.rend(); ++it) {
      const TravelDate date = dossier.calendar().TravelDateOf(it->trip.start());
      if (named_trips.erase(it->trip.id) > 0 || (date >= from && date <= through))
        activity.trips.push_back(*it);
    }
    if (passed && page.start.time < earliest && named_trips.empty()) break;
  }
  std::reverse(activity.trips.begin(), activity.trips.end());
  std::reverse(activity.entries.begin(), activity.entries.end());
  return activity;
}

}  // namespace tapledger
