#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "server/rules/fares.h"

namespace tapledger {

// The missing station of an incomplete trip, from an honoured claim (rule V6).
struct Correction {
  uint32_t trip;
  std::string stop;
};

using Trips = absl::InlinedVector<Trip, 2>;

// Turns an account's accepted taps, taken in order of time, into priced trips (rules T4 to T9).
// It is the only way in which a fare comes about: a tap in order continues it from the account's
// state, and a late one runs it again from a page's.
class Fold {
 public:
  // All of these must outlive it.
  Fold(const Tariffs& tariffs, const Rider& rider, FoldState& state,
       std::span<const Correction> corrections = {});

  // A tap later than all so far.
  void Take(const Reading& tap);
  // Taps later than all so far, in any order, which this changes.
  void TakeAll(std::span<const Reading*> taps);

  // Adds the trips that still wait for a check-out, as they stand at `now`. Call it last.
  void Finish(Instant now);

  // Whether the tap, taken next, would count as a check-in or repeat one.
  bool WouldCheckIn(const Reading& tap) const;

  Trips& trips() { return trips_; }
  // The number of the tap that counted in the place of this one, which mostly is itself.
  uint32_t CountedFor(uint32_t tap) const;

 private:
  struct Setting {
    const TariffVersion& version;
    const Tariff& tariff;
    const Operator& op;
  };

  Setting SettingOf(const Reading& tap) const;
  bool SameService(const Reading& a, const Reading& b) const;
  bool Repeats(const Reading& tap) const;
  Direction DirectionOf(const Reading& tap) const;
  bool CanPair(const Lane& lane, Instant time) const;

  Trip& AddTrip(const Setting& setting, const Reading& first);
  void Pair(Lane& lane, const Reading& check_out);
  void GiveUpOn(Lane& lane);
  void ChargeIncomplete(const Setting& setting, Trip& trip, Journey journey, CapCounts& caps);

  const Tariffs& tariffs_;
  const Rider& rider_;
  FoldState& state_;
  std::span<const Correction> corrections_;
  Trips trips_;
  std::vector<std::pair<uint32_t, uint32_t>> repeats_;
};

}  // namespace tapledger
