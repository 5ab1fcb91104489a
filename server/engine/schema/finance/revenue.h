// The totals of revenue and trips, by travel date, operator, line and product.
//
// On a large network nearly every trip of a batch is in another group, so updating the totals in
// each batch would cost a read and a write for each trip. Instead a batch appends its changes to a
// log in one write, and the log is added to the totals when it is full. A reader adds the two.

#pragma once

#include <cstdint>
#include <map>

#include "absl/functional/function_ref.h"
#include "server/engine/schema/schema.h"
#include "server/rules/model/revenue.h"

namespace tapledger {

// The log is full at this many changes, where each append counts as kRevenueAppendWeight more. That
// bounds the work of emptying it, and of each read.
inline constexpr uint32_t kMaxRevenueChanges = 131'072;
inline constexpr uint32_t kRevenueAppendWeight = 256;

struct RevenueChange {
  Revenue revenue;
  // It changes no total, but says that retention has dropped this trip.
  bool dropped = false;
  TL_FIELDS(revenue, dropped)
};

struct RevenueTotals {
  RevenueFigures all;
  // The part of that whose trips are no longer kept.
  RevenueFigures dropped;
  TL_FIELDS(all, dropped)
};

// It is before all travel, and yet is set.
inline constexpr TravelDate kRevenueOfAllTime{Days(1)};

// The first travel date of which a store with these globals, that has not counted revenue so far,
// can have no trip yet.
TravelDate FirstDateToCount(const Calendar& calendar, const Globals& globals);

// Appends `count` encoded RevenueChanges to the log, and empties that into the totals if it is
// full.
void LogRevenue(storage::Writer& store, Globals& globals, string_view changes, uint32_t count);

// Visits each of those dates that has totals, in order, while `visit` returns true.
using RevenueOfDay = std::map<RevenueGroup, RevenueTotals>;
void ReadRevenue(storage::Reader& reader, TravelDate from, TravelDate through,
                 absl::FunctionRef<bool(const RevenueOfDay&)> visit);

}  // namespace tapledger
