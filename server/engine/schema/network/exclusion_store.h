// The exclusions in the store: those that staff put, and those that disruptions and alerts make.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "server/engine/core/transaction.h"
#include "server/timetable/exclusion.h"

namespace tapledger {

Exclusion ParseExclusion(storage::Reader& reader, string_view key, string_view value);

void StoreExclusion(Transaction& transaction, Exclusion exclusion);
// False if it was not there.
bool DeleteExclusion(Transaction& transaction, const std::string& id);
// Makes an exclusion of it if the tariff lists its cause, and says whether it did.
bool StoreDisruption(Transaction& transaction, const Disruption& disruption);

// timetable_service.proto describes its fields.
struct Alert {
  struct Period {
    Instant from;
    Instant until;
  };

  std::string id;
  std::vector<std::string> causes;
  std::string description;
  std::vector<Period> periods;
  std::vector<Section> sections;
};

// Makes the feed's exclusions agree with all the alerts that it has at `message_time`. Returns
// those of them that rule out a refund. ReportAlertsRequest describes `with_updates`.
std::vector<const Alert*> StoreAlerts(Transaction& transaction, const std::string& feed,
                                      Instant message_time, std::span<const Alert> alerts,
                                      bool with_updates);

}  // namespace tapledger
