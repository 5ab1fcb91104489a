// A GTFS feed's timetable, as much of it as realtime messages and routing need.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/calendar.h"
#include "io/table_reader.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"
#include "server/timetable/service.h"

namespace tapledger {

using Seconds = std::chrono::seconds;

// Items, and their places by id.
template <typename Item>
struct ItemsById {
  std::vector<Item> items;
  absl::flat_hash_map<std::string, uint32_t> places;

  std::optional<uint32_t> PlaceOf(string_view id) const {
    auto found = places.find(id);
    if (found == places.end()) found = places.find(Unpadded(id));
    return found == places.end() ? std::nullopt : std::optional(found->second);
  }
  const Item* Find(string_view id) const {
    const std::optional<uint32_t> place = PlaceOf(id);
    return place ? &items[*place] : nullptr;
  }
  // False if its id is taken.
  bool Add(Item item) {
    if (!places.emplace(item.id, items.size()).second) return false;
    items.push_back(std::move(item));
    return true;
  }
};

struct Schedule {
  struct Agency {
    std::string id;
    std::string name;
  };

  struct Line {
    std::string id;
    uint32_t agency = 0;
    int64_t type = 0;
  };

  struct Stop {
    std::string id;
    // Empty if it has none.
    std::string station;
  };

  // The dates of one service_id.
  struct Dates {
    std::string id;
    // Monday is the lowest bit.
    uint32_t weekdays = 0;
    Date first;
    Date last;
    std::map<Date, bool> exceptions;

    bool Has(Date date) const;
  };

  struct StopTime {
    uint32_t sequence = 0;
    uint32_t stop = 0;
    // From the start of the service date.
    Seconds arrival{};
    Seconds departure{};
    bool timed = true;
    bool no_boarding = false;
    bool no_alighting = false;
  };

  struct Frequency {
    Seconds start{};
    Seconds end{};
    Seconds headway{};
    bool exact = false;
  };

  struct Trip {
    std::string id;
    uint32_t line = 0;
    uint32_t dates = 0;
    std::string name;
    std::string block;
    std::string direction;
    // In order. It is empty if the trip was left out, and otherwise has at least two.
    std::vector<StopTime> stops;
    std::vector<Frequency> frequencies;
  };

  // A row that cannot be used is left out, and `warn` gets the first few of each table.
  static absl::StatusOr<Schedule> Read(const GtfsFolder& folder, const FileWarning& warn);

  // What its times count from: twelve hours before noon, which is not midnight on the day of a
  // clock change.
  Instant StartOf(Date date) const { return calendar.At(date + Hours(12)) - Hours(12); }
  bool RunsOn(const Trip& trip, Date date) const {
    return !trip.stops.empty() && dates.items[trip.dates].Has(date);
  }

  Calendar calendar;
  ItemsById<Agency> agencies;
  ItemsById<Line> lines;
  ItemsById<Stop> stops;
  ItemsById<Dates> dates;
  ItemsById<Trip> trips;
  // Those of transfers.txt.
  std::vector<Link> transfers;
};

// "25:10:00", with or without the seconds.
std::optional<Seconds> ParseServiceTime(string_view text);
// "20240304", or a date as ParseDate reads it.
std::optional<Date> ParseServiceDate(string_view text);

// The id under which the server knows a trip's run. Only a trip by frequency needs its `start`.
std::string ServiceIdOf(string_view trip, std::optional<Seconds> start);

// Somebody's text as a request can hold it: UTF-8, on one line, and at most `max_bytes` long.
std::string FitText(string_view text, size_t max_bytes = 256);

}  // namespace tapledger
