#include "server/tariff/period.h"

#include <algorithm>

namespace tapledger {

bool Holiday::FallsOn(Date date) const {
  const int year = YearOf(date);
  if (every_years > 0 && year % every_years != 0) return false;
  Date holiday;
  if (month == 0) {
    holiday = EasterSunday(year) + Days(day);
  } else {
    const std::chrono::year_month_day fixed = std::chrono::year(year) / month / day;
    if (!fixed.ok()) return false;
    holiday = Date(fixed);
  }
  if (not_on_sunday && std::chrono::weekday(holiday) == std::chrono::Sunday) holiday -= Days(1);
  return holiday == date;
}

bool Period::Contains(LocalTime time) const {
  const Date date = floor<Days>(time);
  const Duration in_week = time - MondayOf(date);
  bool inside = std::any_of(spans.begin(), spans.end(), [&](const WeekSpan& span) {
    return span.from < span.to ? in_week >= span.from && in_week < span.to
                               : in_week >= span.from || in_week < span.to;
  });
  const auto today = [&](const Holiday& holiday) { return holiday.FallsOn(date); };
  if (inside != holidays_are_in && std::any_of(holidays.begin(), holidays.end(), today)) {
    inside = holidays_are_in;
  }
  return inside != inverted;
}

}  // namespace tapledger
