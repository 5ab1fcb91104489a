// The demo's invented timetable, over the stations and stops of the example tariff.

#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "cli/demo/dice.h"
#include "common/calendar.h"

namespace tapledger::v1 {
class ImportServicesRequest;
}

namespace tapledger::demo {

// Where a rider gets on, changes, and gets off. One line must join each stop to the next.
using Path = std::vector<std::string>;

// What a rider does between a check-in and a check-out. Only a bus has a line and a vehicle.
struct Ride {
  std::string operator_id;
  std::string line;
  std::string vehicle;
  std::string from;
  std::string to;
  Instant check_in;
  Instant check_out;
  // The delay of its last vehicle.
  Minutes delay{};
};

// A line in one direction.
struct Course;

// Trains and buses run every day from 05:00 until midnight, each up to three minutes late unless
// it is held up.
class Region {
 public:
  explicit Region(Calendar calendar) : calendar_(calendar) {}

  // Delays the first vehicle that is due to leave `from` for `to` after `time`, and those behind
  // it. Call it before planning any travel on that date.
  void HoldUp(const std::string& from, const std::string& to, Instant time,
              const std::vector<Minutes>& delays);

  // The rides of somebody who sets out at `time`, as far as anything still runs that day.
  std::vector<Ride> Travel(const Path& path, Instant time, Dice& dice) const;

  // A ride that begins at `time`, on an extra bus that is in no timetable.
  static Ride AnyBusRide(Instant time, Dice& dice);

  // How the trains of the operators with a delay scheme ran on that date.
  void DescribeDay(TravelDate date, v1::ImportServicesRequest& request) const;

 private:
  Instant Due(const Course& course, TravelDate date, int run, size_t call) const;
  Minutes DelayOf(const Course& course, TravelDate date, int run) const;

  Calendar calendar_;
  // By date and by the number of the run.
  std::map<std::pair<TravelDate, int>, Minutes> held_up_;
};

}  // namespace tapledger::demo
