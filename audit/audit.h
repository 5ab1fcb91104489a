#pragma once

#include <memory>
#include <string>
#include <vector>

#include "audit/fare_check.h"

namespace tapledger {

struct AuditOptions {
  std::string history;
  // Whose trains the history is of; by default the tariff's first rail operator.
  std::string operator_id;
  // A realised timetable, for finding delays.
  std::string services;
  // The day on which a claim would be filed.
  Date today;
};

struct Claimable {
  // Its place in Audit::trips.
  size_t trip = 0;
  bool delay = false;
  Date last_day;
  // Absent if nothing tells the missing station.
  std::optional<Cents> amount;
  std::string reason;
};

struct Audit {
  std::vector<CheckedTrip> trips;
  std::vector<Claimable> claims;
};

// Prices a rider's own travel history again, and finds the refunds that they can still claim.
absl::StatusOr<Audit> RunAudit(const std::shared_ptr<const Tariff>& tariff,
                               const AuditOptions& options);

std::string AuditText(const std::shared_ptr<const Tariff>& tariff, const Audit& audit);
std::string AuditJson(const Calendar& calendar, const Audit& audit);

}  // namespace tapledger
