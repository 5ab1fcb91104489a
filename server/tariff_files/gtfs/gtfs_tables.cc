#include "server/tariff_files/gtfs/gtfs_tables.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "common/numbers.h"
#include "server/tariff_files/gtfs/gtfs_repairs.h"
#include "server/tariff_files/out_of_order.h"

namespace tapledger {
namespace {

// The rows of one table, by their ids in lower case.
class RowIndex {
 public:
  // Stands for a row that is not used: a bad one, or one of no operator of ours.
  static constexpr uint32_t kLeftOut = UINT32_MAX;

  explicit RowIndex(const char* file) : file_(file) {}

  // Gives the row's id this index, or kLeftOut if the row has a mistake. Returns whether the row is
  // to be used. `content` tells a harmless copy of an earlier row from another row with its id,
  // which is an error, as nothing says which of the two is meant.
  bool Add(TableReader& table, TableReader::Column column, size_t index, const std::string& content,
           Findings& findings) {
    const std::string id = absl::AsciiStrToLower(table.Needed(column));
    const uint32_t given = table.row_status().ok() ? index : kLeftOut;
    const auto [row, is_new] = rows_.try_emplace(id, Row{given, content});
    if (is_new || !table.row_status().ok()) return given != kLeftOut;
    const std::string twice = StrCat(Quoted(table.Text(column)), " is listed twice");
    if (row->second.content == content) {
      table.Reject(column, twice);
    } else {
      findings.Error(table.Where(), StrCat("column ", table.header()[*column.index], ": ", twice,
                                           " (letter case does not count)"));
    }
    return false;
  }

  // The index of the row that this column names, or kLeftOut. Only the first row that names an
  // unknown id is rejected for it.
  uint32_t Find(TableReader& table, TableReader::Column column) {
    const std::string id = absl::AsciiStrToLower(table.Needed(column));
    if (const std::optional<uint32_t> index = Find(id)) return *index;
    if (!table.row_status().ok()) return kLeftOut;
    table.Reject(column, StrCat(Quoted(table.Text(column)), " is not in ", file_));
    rows_.emplace(id, Row{kLeftOut});
    return kLeftOut;
  }

  std::optional<uint32_t> Find(const std::string& id) const {
    auto found = rows_.find(id);
    if (found == rows_.end()) found = rows_.find(Unpadded(id));
    if (found == rows_.end()) return std::nullopt;
    return found->second.index;
  }

 private:
  struct Row {
    uint32_t index;
    std::string content;
  };

  const char* file_;
  absl::flat_hash_map<std::string, Row> rows_;
};

// Nothing if the row gives no position.
absl::StatusOr<std::optional<Point>> ParsePoint(string_view latitude, string_view longitude) {
  if (latitude.empty() || longitude.empty()) return std::nullopt;
  Point point;
  TL_ASSIGN_OR_RETURN(point.latitude, ParseDecimal(latitude));
  TL_ASSIGN_OR_RETURN(point.longitude, ParseDecimal(longitude));
  if (std::abs(point.latitude) > 90) return Invalid(Quoted(latitude), " is not a latitude");
  if (std::abs(point.longitude) > 180) return Invalid(Quoted(longitude), " is not a longitude");
  // What feeds write for a place that is not known.
  if (point.latitude == 0 && point.longitude == 0) return std::nullopt;
  return point;
}

constexpr const char* kEstimated =
    ", so it is estimated from the stops around it, or at a terminus the row is left out";

class GtfsTablesReader {
 public:
  GtfsTablesReader(const GtfsFolder& folder, const GtfsSettings& settings, Network& network,
                   Findings& findings)
      : folder_(folder), settings_(settings), network_(network), findings_(findings) {}

  std::optional<GtfsTables> Read() {
    // A table that cannot be opened would make every reference to it a mistake too.
    const bool stops = ReadStops();
    if (!ReadAgencies() || !ReadRoutes() || !ReadTrips() || !stops || !ReadStopTimes()) {
      return std::nullopt;
    }
    for (GtfsTrip& trip : tables_.trips) {
      PutInSequence(trip);
      FindFallingDistances(trip);
      EstimateDistances(tables_, trip);
    }
    std::erase_if(tables_.trips, [](const GtfsTrip& trip) { return trip.stop_times.size() < 2; });
    JoinTerminusPoles(tables_, network_);
    return std::move(tables_);
  }

 private:
  void WarnIfLong(TableReader& table, TableReader::Column id) {
    if (table.Text(id).size() <= kMaxIdBytes) return;
    findings_.Warn(table.Where(), StrCat("no tap can name an id of over ", kMaxIdBytes, " bytes"));
  }

  bool ReadAgencies() {
    absl::StatusOr<TableReader> table = folder_.Open("agency.txt", {"agency_name"});
    if (!findings_.Check(table.status())) return false;
    const auto id = table->Find("agency_id");
    const auto name = table->Find("agency_name");
    findings_.ForEachRowLeavingOut(*table, "the agency and its routes are", [&] {
      const std::string key = absl::AsciiStrToLower(table->Id(id));
      std::string& operator_id = agencies_[key];
      if (!table->row_status().ok()) return;
      auto found = settings_.operators.find(key);
      if (found == settings_.operators.end()) {
        found = settings_.operators.find(absl::AsciiStrToLower(table->Text(name)));
      }
      operator_id = found == settings_.operators.end() ? settings_.other_agencies : found->second;
      if (operator_id.empty()) {
        findings_.Remark(table->Where(),
                         StrCat("no bus operator has agency ", Quoted(table->Text(name)),
                                " in gtfs_agencies, so its routes are left out"));
      }
    });
    return true;
  }

  bool ReadStops() {
    absl::StatusOr<TableReader> table = folder_.Open("stops.txt", {"stop_id"});
    if (!findings_.Check(table.status())) return false;
    const auto id = table->Find("stop_id");
    const auto name = table->Find("stop_name");
    const auto zone = table->Find("zone_id");
    const auto latitude = table->Find("stop_lat");
    const auto longitude = table->Find("stop_lon");
    const auto parent = table->Find("parent_station");
    std::vector<std::string> parents;
    findings_.ForEachRowLeavingOut(*table, "the row is", [&] {
      std::string content;
      for (const auto column : {id, zone, latitude, longitude, parent}) {
        StrAppend(&content, table->Text(column), "\n");
      }
      if (!stops_.Add(*table, id, network_.stops.size(), content, findings_)) return;
      WarnIfLong(*table, id);
      network_.stops.push_back({absl::AsciiStrToLower(table->Text(id)), table->Text(name),
                                absl::AsciiStrToLower(table->Text(zone))});
      parents.push_back(absl::AsciiStrToLower(table->Text(parent)));
      const auto point = ParsePoint(table->Text(latitude), table->Text(longitude));
      if (!point.ok()) {
        findings_.Warn("stops with bad coordinates", table->Where(),
                       StrCat(point.status().message(), ", so the stop has no coordinates"));
      }
      tables_.points.push_back(point.value_or(std::nullopt));
      tables_.stop_lines.push_back(point.ok() ? table->line() : 0);
    });
    GiveStopsTheirStations(parents);
    return true;
  }

  // A boarding area's parent is a platform, whose parent is the station. Poles whose station is not
  // in the file are still one place, for which the first of them stands.
  void GiveStopsTheirStations(const std::vector<std::string>& parents) {
    absl::flat_hash_map<std::string, uint32_t> stand_ins;
    const auto parent_of = [&](uint32_t stop) {
      if (parents[stop].empty()) return stop;
      const uint32_t parent = stops_.Find(parents[stop]).value_or(RowIndex::kLeftOut);
      if (parent != RowIndex::kLeftOut) return parent;
      return stand_ins.try_emplace(parents[stop], stop).first->second;
    };
    for (uint32_t i = 0; i < network_.stops.size(); ++i) {
      const uint32_t station = parent_of(parent_of(i));
      // Parents that go round in a circle lead to no station.
      if (station == i || parent_of(station) != station) continue;
      BusStop& stop = network_.stops[i];
      stop.station = station + 1;
      if (stop.zone.empty() && !parents[i].empty() && parents[station].empty()) {
        stop.zone = network_.stops[station].zone;
      }
    }
  }

  bool ReadRoutes() {
    absl::StatusOr<TableReader> table = folder_.Open("routes.txt", {"route_id"});
    if (!findings_.Check(table.status())) return false;
    const auto id = table->Find("route_id");
    const auto agency_column = table->Find("agency_id");
    const auto short_name = table->Find("route_short_name");
    const auto long_name = table->Find("route_long_name");
    findings_.ForEachRowLeavingOut(*table, "the row is", [&] {
      const std::string named = absl::AsciiStrToLower(table->Text(agency_column));
      auto agency =
          named.empty() && agencies_.size() == 1 ? agencies_.begin() : agencies_.find(named);
      if (agency == agencies_.end()) agency = agencies_.find(Unpadded(named));
      if (agency == agencies_.end()) {
        table->Reject(agency_column, StrCat("agency ", Quoted(table->Text(agency_column)),
                                            " is not in agency.txt"));
      }
      const bool ours = agency != agencies_.end() && !agency->second.empty();
      if (routes_.Add(*table, id, ours ? network_.lines.size() : RowIndex::kLeftOut,
                      StrCat(table->Text(id), "\n", named), findings_)) {
        WarnIfLong(*table, id);
        network_.lines.push_back(
            {.operator_id = agency->second, .id = absl::AsciiStrToLower(table->Text(id))});
        network_.line_names.push_back(
            {std::string(table->Text(short_name)), std::string(table->Text(long_name))});
      }
    });
    return true;
  }

  bool ReadTrips() {
    absl::StatusOr<TableReader> table = folder_.Open("trips.txt", {"route_id", "trip_id"});
    if (!findings_.Check(table.status())) return false;
    const auto id = table->Find("trip_id");
    const auto route_column = table->Find("route_id");
    const auto shape = table->Find("shape_id");
    findings_.ForEachRowLeavingOut(*table, "the row is", [&] {
      const uint32_t route = routes_.Find(*table, route_column);
      // No tap names a trip, so a second one with an id is merely left out.
      if (trips_.Add(*table, id, route == RowIndex::kLeftOut ? route : tables_.trips.size(), "",
                     findings_)) {
        tables_.trips.push_back({route, absl::AsciiStrToLower(table->Text(shape))});
      }
    });
    return true;
  }

  bool ReadStopTimes() {
    absl::StatusOr<TableReader> table =
        folder_.Open("stop_times.txt", {"trip_id", "stop_id", "stop_sequence"});
    if (!findings_.Check(table.status())) return false;
    const auto trip_column = table->Find("trip_id");
    const auto stop_column = table->Find("stop_id");
    const auto sequence = table->Find("stop_sequence");
    const auto travelled = table->Find("shape_dist_traveled");
    const std::array areas = {table->Find("location_id"), table->Find("location_group_id")};
    bool unit_is_missed = false;
    findings_.ForEachRowLeavingOut(*table, "the row is", [&] {
      const uint32_t trip = trips_.Find(*table, trip_column);
      if (trip == RowIndex::kLeftOut) return;
      // An on-demand trip serves an area, in which there is no stop to tap at.
      if (!table->Text(areas[0]).empty() || !table->Text(areas[1]).empty()) return;
      table->Needed(sequence);
      GtfsStopTime time{table->Whole(sequence), stops_.Find(*table, stop_column), std::nullopt,
                        table->line()};
      const bool stated = !table->Text(travelled).empty();
      if (stated && settings_.unit != DistanceUnit::kUnknown) {
        const absl::StatusOr<double> distance = ParseDecimal(table->Text(travelled));
        time.misstated = !distance.ok() || std::abs(*distance) * MetresPer(settings_.unit) > 1e7;
        if (!time.misstated) {
          time.travelled = *distance;
        } else if (table->row_status().ok()) {
          WarnOfStopTime(time,
                         StrCat("column shape_dist_traveled: ", Quoted(table->Text(travelled)),
                                distance.ok() ? " is over 10,000 km: check bus_distance_unit"
                                              : " is not a number",
                                kEstimated));
        }
      } else if (stated && !std::exchange(unit_is_missed, true)) {
        findings_.Warn(table->Where(),
                       "shape_dist_traveled is not used, as tariff.textproto has "
                       "no bus_distance_unit");
      }
      if (table->row_status().ok() && time.stop != RowIndex::kLeftOut) {
        tables_.trips[trip].stop_times.push_back(time);
      } else {
        tables_.trips[trip].incomplete = true;
      }
    });
    return true;
  }

  void WarnOfStopTime(const GtfsStopTime& time, string_view cause) {
    findings_.Warn("stop times out of order",
                   StrCat(folder_.Shown("stop_times.txt"), ":", time.line), cause);
  }

  // Of rows with one sequence number, the first in the file stays.
  void PutInSequence(GtfsTrip& trip) {
    std::vector<GtfsStopTime>& times = trip.stop_times;
    std::stable_sort(times.begin(), times.end(),
                     [](const auto& a, const auto& b) { return a.sequence < b.sequence; });
    size_t kept = 0;
    for (const GtfsStopTime& time : times) {
      if (kept == 0 || time.sequence != times[kept - 1].sequence) {
        times[kept++] = time;
        continue;
      }
      WarnOfStopTime(time, "this trip has that stop_sequence twice, so the row is left out");
      if (time.stop != times[kept - 1].stop) trip.incomplete = true;
    }
    times.resize(kept);
  }

  void FindFallingDistances(GtfsTrip& trip) {
    std::vector<GtfsStopTime>& times = trip.stop_times;
    std::vector<double> distances;
    std::vector<size_t> rows;
    for (size_t i = 0; i < times.size(); ++i) {
      if (!times[i].travelled) continue;
      distances.push_back(*times[i].travelled);
      rows.push_back(i);
    }
    const std::vector<size_t> wrong = OutOfOrder(distances);
    if (wrong.empty()) return;
    // With more than one, they are not a slip of the pen, and the others cannot be trusted either.
    const size_t row = rows[wrong.front()];
    WarnOfStopTime(times[row],
                   StrCat("shape_dist_traveled does not rise along the trip here",
                          wrong.size() == 1 ? kEstimated : ", so the trip is left out"));
    times[row].travelled.reset();
    times[row].misstated = true;
    if (wrong.size() > 1) times.clear();
  }

  const GtfsFolder& folder_;
  const GtfsSettings& settings_;
  Network& network_;
  Findings& findings_;

  // The operator of each agency; empty for one that is not ours.
  absl::flat_hash_map<std::string, std::string> agencies_;
  RowIndex stops_{"stops.txt"};
  RowIndex routes_{"routes.txt"};
  RowIndex trips_{"trips.txt"};
  GtfsTables tables_;
};

}  // namespace

std::optional<GtfsTables> ReadGtfsTables(const GtfsFolder& folder, const GtfsSettings& settings,
                                         Network& network, Findings& findings) {
  return GtfsTablesReader(folder, settings, network, findings).Read();
}

std::map<std::string, std::vector<Point>> ReadGtfsShapes(const GtfsFolder& folder,
                                                         Findings& findings) {
  if (!folder.Has("shapes.txt")) return {};
  absl::StatusOr<TableReader> table =
      folder.Open("shapes.txt", {"shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"});
  if (!findings.Check(table.status())) return {};
  const auto id = table->Find("shape_id");
  const auto latitude = table->Find("shape_pt_lat");
  const auto longitude = table->Find("shape_pt_lon");
  const auto sequence = table->Find("shape_pt_sequence");
  absl::flat_hash_map<std::string, std::map<int64_t, Point>> in_order;
  findings.ForEachRowLeavingOut(*table, "the row is", [&] {
    for (const auto column : {id, latitude, longitude, sequence}) table->Needed(column);
    const int64_t number = table->Whole(sequence);
    const auto point = ParsePoint(table->Text(latitude), table->Text(longitude));
    if (!point.ok()) table->Reject(point.status().message());
    if (table->row_status().ok() && point->has_value()) {
      in_order[absl::AsciiStrToLower(table->Text(id))][number] = **point;
    }
  });
  std::map<std::string, std::vector<Point>> shapes;
  for (const auto& [name, points] : in_order) {
    for (const auto& [number, point] : points) shapes[name].push_back(point);
  }
  return shapes;
}

}  // namespace tapledger
