#include "server/tariff_files/gtfs/gtfs_repairs.h"

#include <map>
#include <optional>
#include <set>
#include <vector>

namespace tapledger {
namespace {

constexpr double kMetresBetweenPoles = 100;

std::optional<double> MetresApart(const GtfsTables& tables, uint32_t a, uint32_t b) {
  if (!tables.points[a] || !tables.points[b]) return std::nullopt;
  return GreatCircle(*tables.points[a], *tables.points[b]);
}

}  // namespace

void EstimateDistances(const GtfsTables& tables, GtfsTrip& trip) {
  std::vector<GtfsStopTime>& times = trip.stop_times;
  for (size_t i = 1; i + 1 < times.size(); ++i) {
    const std::optional<double> from = times[i - 1].travelled;
    const std::optional<double> to = times[i + 1].travelled;
    if (!times[i].misstated || !from || !to) continue;
    const std::optional<double> before = MetresApart(tables, times[i - 1].stop, times[i].stop);
    const std::optional<double> after = MetresApart(tables, times[i].stop, times[i + 1].stop);
    const double share =
        before && after && *before + *after > 0 ? *before / (*before + *after) : 0.5;
    times[i].travelled = *from + share * (*to - *from);
  }
  const auto unknown = [](const GtfsStopTime& it) { return it.misstated && !it.travelled; };
  if (std::erase_if(times, unknown) > 0) trip.incomplete = true;
}

void JoinTerminusPoles(const GtfsTables& tables, Network& network) {
  struct Ends {
    std::set<uint32_t> first;
    std::set<uint32_t> last;
    std::set<uint32_t> left_from;
  };
  std::map<uint32_t, Ends> by_route;
  for (const GtfsTrip& trip : tables.trips) {
    Ends& ends = by_route[trip.route];
    ends.first.insert(trip.stop_times.front().stop);
    ends.last.insert(trip.stop_times.back().stop);
    for (size_t i = 0; i + 1 < trip.stop_times.size(); ++i)
      ends.left_from.insert(trip.stop_times[i].stop);
  }
  std::vector<BusStop>& stops = network.stops;
  std::set<uint32_t> stations;
  for (const BusStop& stop : stops) stations.insert(stop.station);
  for (const auto& [route, ends] : by_route) {
    for (const uint32_t arrival : ends.last) {
      if (ends.left_from.contains(arrival) || stops[arrival].name.empty() ||
          stations.contains(arrival + 1))
        continue;
      for (const uint32_t departure : ends.first) {
        if (stops[arrival].station != 0 || stops[departure].name != stops[arrival].name ||
            MetresApart(tables, arrival, departure).value_or(kMetresBetweenPoles) >=
                kMetresBetweenPoles) {
          continue;
        }
        stops[arrival].station =
            stops[departure].station != 0 ? stops[departure].station : departure + 1;
        stations.insert(stops[arrival].station);
      }
    }
  }
}

}  // namespace tapledger
