// What a realtime feed has said of a service. Each report holds only what changed, and the reports
// in turn give each stop's last value, with its age.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "server/timetable/service.h"

namespace tapledger {

struct CallReport {
  uint32_t sequence = 0;
  Instant arrival;
  Instant departure;
  bool skipped = false;
  // Only of an added service.
  std::string station;
  // The feed gave only the departure.
  bool arrival_inferred = false;
  TL_FIELDS(sequence, arrival, departure, skipped, station, arrival_inferred)
  bool operator==(const CallReport&) const = default;

  // Whether it only withdraws what was said before.
  bool unknown() const { return !skipped && !IsSet(arrival) && !IsSet(departure); }
};

struct ServiceReport {
  Instant seen;
  std::vector<CallReport> calls;
  bool cancelled = false;
  // For a service that is not in the timetable: that one service, with its calls if they were
  // planned.
  std::vector<Service> added;
  TL_FIELDS(seen, calls, cancelled, added)
};

// A call's last value, and when the feed gave it.
struct Sighting {
  CallReport call;
  Instant seen;

  // Whether it was made so shortly before the vehicle came that it counts as an observation.
  bool IsFresh(Duration within) const;
  // Whether it withdraws a time that had come already. Feeds do that to stops that are passed.
  bool Forgets(const Sighting& kept) const;
  // Whether it is worth keeping in place of `kept`: it is no older, and has another value, or has
  // become an observation, or makes a prediction a good deal younger.
  bool Supersedes(const Sighting& kept, Duration fresh_within) const;
};

// All that the reports on one service come to.
class ServiceLog {
 public:
  // In the order in which they were stored.
  void Add(ServiceReport report);

  // The part of `report` that is news, if there is any.
  std::optional<ServiceReport> NewsIn(ServiceReport report, Duration fresh_within) const;

  // Gives the calls of a service from the timetable their reported times. Of a cancelled service,
  // the calls stand that were observed before, by `fresh_within`.
  void ApplyTo(Service& service, Duration fresh_within) const;
  // The service itself, if it was added.
  std::optional<Service> AddedService(Duration fresh_within) const;

 private:
  // Its place in `sightings_`, or where it would go; and whether it is there.
  std::pair<size_t, bool> PlaceOf(const CallReport& call) const;
  const Sighting* Find(const CallReport& call) const;

  // By sequence, and then by station.
  std::vector<Sighting> sightings_;
  Instant last_seen_;
  // When it was first said to be cancelled, if it still is.
  Instant cancelled_;
  std::vector<Service> added_;
};

}  // namespace tapledger
