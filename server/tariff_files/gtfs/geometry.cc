#include "server/tariff_files/gtfs/geometry.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace tapledger {
namespace {

constexpr double kEarthRadius = 6'371'008.8;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

struct Projection {
  // From 0 at the segment's start to 1 at its end.
  double along;
  double metres_off;
};

// A segment is short enough to treat the earth around it as flat.
Projection Project(Point stop, Point start, Point end) {
  const double shrink = std::cos(stop.latitude * kRadiansPerDegree);
  const double dx = (end.longitude - start.longitude) * shrink;
  const double dy = end.latitude - start.latitude;
  const double x = (stop.longitude - start.longitude) * shrink;
  const double y = stop.latitude - start.latitude;
  const double squared = dx * dx + dy * dy;
  const double along = squared > 0 ? std::clamp((x * dx + y * dy) / squared, 0.0, 1.0) : 0;
  return {along, std::hypot(x - along * dx, y - along * dy) * kRadiansPerDegree * kEarthRadius};
}

}  // namespace

double GreatCircle(Point a, Point b) {
  const double north = std::sin((b.latitude - a.latitude) * kRadiansPerDegree / 2);
  const double east = std::sin((b.longitude - a.longitude) * kRadiansPerDegree / 2);
  const double shrink =
      std::cos(a.latitude * kRadiansPerDegree) * std::cos(b.latitude * kRadiansPerDegree);
  return 2 * kEarthRadius * std::asin(std::sqrt(north * north + shrink * east * east));
}

// Picks a segment for each stop, never going back, so that the stops lie closest in sum.
std::vector<double> DistancesAlong(std::span<const Point> shape, std::span<const Point> stops) {
  const size_t segments = shape.size() - 1;
  std::vector<double> cost(segments);
  std::vector<double> last_along(segments);
  std::vector<std::vector<uint32_t>> came_from(stops.size(), std::vector<uint32_t>(segments));
  std::vector<double> starts(shape.size());
  for (size_t s = 0; s < segments; ++s)
    starts[s + 1] = starts[s] + GreatCircle(shape[s], shape[s + 1]);

  for (size_t i = 0; i < stops.size(); ++i) {
    double best_earlier = INFINITY;
    uint32_t earlier = 0;
    for (uint32_t s = 0; s < segments; ++s) {
      const Projection here = Project(stops[i], shape[s], shape[s + 1]);
      const double backwards =
          std::max(0.0, last_along[s] - here.along) * (starts[s + 1] - starts[s]);
      const double before = cost[s];
      came_from[i][s] = best_earlier <= before + backwards ? earlier : s;
      cost[s] = std::min(best_earlier, before + backwards) + here.metres_off;
      last_along[s] = here.along;
      if (before < best_earlier) {
        best_earlier = before;
        earlier = s;
      }
    }
  }

  std::vector<double> distances(stops.size());
  size_t s = std::min_element(cost.begin(), cost.end()) - cost.begin();
  double limit = starts.back();
  for (size_t i = stops.size(); i-- > 0; s = came_from[i][s]) {
    const double along = Project(stops[i], shape[s], shape[s + 1]).along;
    distances[i] = limit = std::min(limit, std::lerp(starts[s], starts[s + 1], along));
  }
  return distances;
}

}  // namespace tapledger
