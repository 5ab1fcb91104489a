#include "server/tariff_files/rail_files.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace tapledger {
namespace {

constexpr size_t kMaxStations = 5'000;

int32_t ReadUnits(TableReader& table, TableReader::Column column) {
  const std::string& text = table.Text(column);
  if (text == "?" || absl::EqualsIgnoreCase(text, "xxx")) return UnitMatrix::kUnknown;
  if (text.empty()) table.Reject(column, "a distance is needed, or ? if there is none");
  const int64_t units = table.Whole(column);
  if (units < 0 || units > kMaxTariffUnits) {
    table.Reject(column,
                 StrCat(units, " is not a distance of 0 to ", kMaxTariffUnits, " tariff units"));
  }
  return static_cast<int32_t>(units);
}

// Warns where the way back is so different that one of the two is likely mistyped. `lines` has each
// station's line in the file.
void WarnOfLopsidedDistances(const UnitMatrix& matrix, const std::vector<Station>& stations,
                             const std::string& file, const std::vector<size_t>& lines,
                             Findings& findings) {
  for (uint32_t from = 0; from < matrix.size; ++from) {
    for (uint32_t to = 0; to < matrix.size; ++to) {
      const std::optional<TariffUnits> there = matrix.Between(from, to);
      const std::optional<TariffUnits> back = matrix.Between(to, from);
      if (!there || !back || there->value <= 2 * back->value + 5) continue;
      findings.Warn("distances that differ from the way back", StrCat(file, ":", lines[from]),
                    StrCat("it is ", there->value, " tariff units to ", Quoted(stations[to].code),
                           ", but ", back->value, " back, on line ", lines[to]));
    }
  }
}

}  // namespace

absl::StatusOr<TableReader> OpenRailTable(const FileSet& files, const std::string& name,
                                          const std::vector<string_view>& required) {
  constexpr size_t kMaxLines = 100'000;
  TL_ASSIGN_OR_RETURN(OwnedSource source, files.Open(name));
  TL_RETURN_IF_ERROR(CheckLineCount(std::move(source), files.Shown(name), kMaxLines));
  TL_ASSIGN_OR_RETURN(source, files.Open(name));
  return TableReader::Open(std::move(source), files.Shown(name), required);
}

std::vector<Station> ReadStations(const FileSet& files, const std::string& name,
                                  Findings& findings) {
  std::vector<Station> stations;
  absl::StatusOr<TableReader> table = OpenRailTable(files, name, {"code", "name_long|naam|name"});
  if (!findings.Check(table.status())) return stations;
  const auto code = table->Find("code");
  const auto country = table->Find("country|land");
  const std::array names = {table->Find("name_long|naam|name"),
                            table->Find("name_medium|middel_naam"),
                            table->Find("name_short|korte_naam"), table->Find("slug|friendly")};
  absl::flat_hash_set<std::string> seen;
  findings.ForEachRow(*table, [&] {
    Station station{.code = absl::AsciiStrToLower(table->Needed(code)),
                    .country = absl::AsciiStrToUpper(table->Text(country))};
    if (!seen.insert(station.code).second) {
      return table->Reject(code, StrCat("station ", Quoted(station.code), " is listed twice"));
    }
    table->Needed(names[0]);
    for (const TableReader::Column column : names) {
      if (!table->Text(column).empty()) station.names.push_back(table->Text(column));
    }
    stations.push_back(std::move(station));
  });
  return stations;
}

UnitMatrix ReadMatrix(const FileSet& files, const std::string& name, std::vector<Station>& stations,
                      Findings& findings) {
  absl::StatusOr<TableReader> table = OpenRailTable(files, name, {"station"});
  if (!findings.Check(table.status())) return {};
  const TableReader::Column row_name = table->Find("station");
  const std::string header_line = table->Where();

  absl::flat_hash_map<std::string, uint32_t> places;
  for (uint32_t i = 0; i < stations.size(); ++i) places[stations[i].code] = i;
  std::vector<std::pair<TableReader::Column, uint32_t>> columns;
  absl::flat_hash_set<uint32_t> without_row;
  for (size_t i = 0; i < table->header().size(); ++i) {
    const std::string code = absl::AsciiStrToLower(table->header()[i]);
    if (i == row_name.index || code.empty()) continue;
    const auto [place, unlisted] = places.emplace(code, stations.size());
    if (unlisted) {
      // After an error in that list, the station may be in its bad row.
      if (findings.errors() == 0)
        findings.Remark(header_line, StrCat(Quoted(code), " is not in the list of stations"));
      stations.push_back({.code = code});
    }
    if (!without_row.insert(place->second).second) {
      findings.Error(header_line, StrCat("station ", Quoted(code), " has two columns"));
    }
    columns.emplace_back(TableReader::Column{i}, place->second);
  }
  if (columns.empty() || stations.size() > kMaxStations) {
    findings.Error(header_line, StrCat("a matrix is over 1 to ", kMaxStations, " stations"));
    return {};
  }

  UnitMatrix matrix{.size = static_cast<uint32_t>(stations.size())};
  matrix.units.assign(stations.size() * stations.size(), UnitMatrix::kUnknown);
  std::vector<size_t> lines(stations.size());
  const size_t errors_before = findings.errors();
  findings.ForEachRow(*table, [&] {
    const auto from = places.find(absl::AsciiStrToLower(table->Needed(row_name)));
    if (from == places.end() || without_row.erase(from->second) == 0) {
      return table->Reject(StrCat("station ", Quoted(table->Text(row_name)),
                                  " has no column, or has a row already"));
    }
    lines[from->second] = table->line();
    for (const auto& [column, to] : columns) {
      if (to != from->second) {
        matrix.units[size_t{from->second} * matrix.size + to] = ReadUnits(*table, column);
      }
    }
  });
  // A bad row may be the one that a station lacks.
  if (findings.errors() > errors_before) return matrix;
  for (const auto& [column, place] : columns) {
    if (without_row.contains(place)) {
      findings.Error(header_line, StrCat("station ", Quoted(stations[place].code), " has no row"));
    }
  }
  const auto is_known = [](int32_t units) { return units != UnitMatrix::kUnknown; };
  if (without_row.empty() && std::none_of(matrix.units.begin(), matrix.units.end(), is_known)) {
    findings.Warn(header_line, "the matrix has no distances, so no train trip can be priced");
  }
  WarnOfLopsidedDistances(matrix, stations, files.Shown(name), lines, findings);
  return matrix;
}

}  // namespace tapledger
