// Times and places in which delays are not refunded (rule D5).

#pragma once

#include <string>
#include <vector>

#include "server/tariff/terms.h"
#include "server/timetable/places.h"
#include "server/timetable/route.h"

namespace tapledger {

// timetable_service.proto describes the fields of these.

struct Section {
  std::vector<std::string> stations;
  std::string line;
  std::string trip;
  std::string company;
  // Each of these that is set narrows the exclusion's own.
  Instant from;
  Instant until;
  Instant announced;
  TL_FIELDS(stations, line, trip, company, from, until, announced)
};

struct Disruption {
  std::string id;
  Instant from;
  // None if it had not ended.
  Instant until;
  std::vector<std::string> stations;
  // In each of the file's languages.
  std::vector<std::string> causes;
};

struct Exclusion {
  std::string id;
  DelayCause cause{};
  Instant from;
  Instant until;
  std::vector<std::string> stations;
  // When works were made known, if that is known.
  Instant announced;
  std::string description;
  std::vector<Section> sections;
  // Unset in what format 1 stored.
  bool knows_sections = false;
  TL_FIELDS(id, cause, from, until, stations, announced, description, sections, knows_sections)
};

// What the tariff makes of a disruption with these words for its cause.
DelayCause CauseAmong(const Terms& terms, const std::vector<std::string>& causes);

// A journey, for which the refund would be under `scheme`. An empty route is one that is not known.
struct ExcludedTravel {
  const DelayScheme& scheme;
  const Operator& op;
  const Route& route;
  const Places& places;
  Instant from;
  Instant until;
};

// Whether its place takes in the route at some time of the travel, for a cause that the scheme
// excludes.
bool Excludes(const Exclusion& exclusion, const ExcludedTravel& travel);

}  // namespace tapledger
