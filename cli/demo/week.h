// The invented week of `tapledger demo --serve`. Each Plan function puts one part of it on the
// agenda, and those that have no end go on for as long as the agenda runs.

#pragma once

#include <string>

#include "cli/demo/agenda.h"
#include "cli/demo/region.h"
#include "io/file_set.h"

namespace tapledger::demo {

inline constexpr int kDaysBack = 7;
// From this long before the start, there are visitors, and taps keep their own second.
inline constexpr Minutes kDetailedPast(20);

struct Week {
  // `session` must outlive it. `calendar` is the tariff's, as a session's has no travel dates.
  Week(const Session& session, const Calendar& calendar, Instant start);

  TravelDate Ago(int days) const { return today - Days(days); }
  // `time` is such as "08:15".
  Instant At(TravelDate date, const char* time) const;

  // A rider's tap at a gate or in a bus, to change or to add to the agenda as it is. A card whose
  // id begins with "tok-" is a bank card.
  PlannedTap CheckIn(const std::string& card, const Ride& ride);
  PlannedTap CheckOut(const std::string& card, const Ride& ride);
  void Add(const std::string& card, const Ride& ride);

  // Gives the card's account an invented IBAN, and with `signed_on` a mandate.
  void SetBankDetails(Instant time, const std::string& card, const std::string& holder,
                      Date signed_on = Date());

  const Calendar calendar;
  // When the demo starts, and the travel date of that.
  const Instant start;
  const TravelDate today;
  // A few cards travel from this earlier date on, so that a month has been invoiced.
  const TravelDate earliest;
  Region region;
  Agenda agenda;
  Dice dice{2};
};

bool IsWorkingDay(Date date);

// A valid IBAN at a bank that does not exist.
std::string InventedIban(uint64_t account);

// Version 1, 2 or 3 of the demo's tariff.
FileSet DemoTariff(int version);

// The cards with a name, and whatever else must be there however small the crowd is. It delays
// trains, so it comes before any other plan.
void PlanStories(Week& week);
// Commuters, with their mishaps and claims.
void PlanCrowd(Week& week, int riders);
// Bank cards that ride the buses at any hour, so that taps flow whenever the demo is started.
void PlanVisitors(Week& week);
// Realised times, payments, bank batches, closing the books, and new tariff versions.
void PlanOffice(Week& week);

}  // namespace tapledger::demo
