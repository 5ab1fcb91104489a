#include "cli/demo/week.h"

#include "absl/strings/str_format.h"

namespace tapledger::demo {
namespace {

constexpr int kGatesInAStation = 3;

PlannedTap TapOf(const std::string& card, const Ride& ride, v1::Direction direction, Dice& dice) {
  const bool in = direction == v1::DIRECTION_IN;
  PlannedTap planned{.time = in ? ride.check_in : ride.check_out};
  v1::Tap& tap = planned.tap;
  tap.set_card_id(card);
  tap.set_bank_card(card.starts_with("tok-"));
  tap.set_direction(direction);
  tap.set_operator_id(ride.operator_id);
  tap.set_line(ride.line);
  tap.set_vehicle(ride.vehicle);
  tap.set_stop(in ? ride.from : ride.to);
  tap.set_device_id(ride.vehicle.empty() ? StrCat(ride.operator_id, "-", tap.stop(), "-gate-",
                                                  1 + dice.Below(kGatesInAStation))
                                         : ride.vehicle);
  return planned;
}

// Some days before the end of the last month whose invoices were out when the week began.
TravelDate EarliestDate(TravelDate today) {
  const Date before_week = today - Days(kDaysBack + 1);
  return LastOfMonth(AddMonths(before_week, -1)) - Days(9);
}

}  // namespace

Week::Week(const Session& session, const Calendar& calendar, Instant start)
    : calendar(calendar),
      start(start),
      today(calendar.TravelDateOf(start)),
      earliest(EarliestDate(today)),
      region(calendar),
      agenda(session, floor<Minutes>(start - kDetailedPast)) {}

Instant Week::At(TravelDate date, const char* time) const {
  return calendar.At(date + ParseTimeOfDay(time).value());
}

PlannedTap Week::CheckIn(const std::string& card, const Ride& ride) {
  return TapOf(card, ride, v1::DIRECTION_IN, dice);
}

PlannedTap Week::CheckOut(const std::string& card, const Ride& ride) {
  return TapOf(card, ride, v1::DIRECTION_OUT, dice);
}

void Week::Add(const std::string& card, const Ride& ride) {
  agenda.Add(CheckIn(card, ride));
  agenda.Add(CheckOut(card, ride));
}

void Week::SetBankDetails(Instant time, const std::string& card, const std::string& holder,
                          Date signed_on) {
  Fields fields = {{"card_id", card}, {"holder", holder}, {"iban", InventedIban(dice.Next())}};
  if (IsSet(signed_on)) {
    fields.emplace_back("mandate_id", StrCat("M-", card));
    fields.emplace_back("mandate_date", FormatDate(signed_on));
  }
  agenda.Try(time, "SetBankDetails", fields);
}

bool IsWorkingDay(Date date) { return date - MondayOf(date) < Days(5); }

std::string InventedIban(uint64_t account) {
  const std::string digits = absl::StrFormat("%010d", account % 10'000'000'000);
  // The check digits are over the bank's code DEMO, the account and NL00, with A as 10.
  int rest = 0;
  for (const char digit : StrCat("13142224", digits, "232100"))
    rest = (rest * 10 + digit - '0') % 97;
  return absl::StrFormat("NL%02dDEMO%s", 98 - rest, digits);
}

}  // namespace tapledger::demo
