#pragma once

#include <span>
#include <vector>

namespace tapledger {

// In degrees.
struct Point {
  double latitude = 0;
  double longitude = 0;
};

// In metres, over the earth's surface.
double GreatCircle(Point a, Point b);

// How far along `shape` each of `stops` lies, in metres. The stops are passed in order, so one that
// a loop passes twice gets both its places. `shape` has at least two points.
std::vector<double> DistancesAlong(std::span<const Point> shape, std::span<const Point> stops);

}  // namespace tapledger
