#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "server/tariff_files/config/config_sections.h"

namespace tapledger {
namespace {

using HolidayLists = std::map<std::string, std::vector<Holiday>>;
using Periods = std::map<std::string, Period>;

template <typename T>
T Named(const ConfigNode& node, const char* field, const std::map<std::string, T>& defined) {
  const auto found = defined.find(node.Text(field));
  if (found != defined.end()) return found->second;
  node.Error(field, StrCat(Quoted(node.Text(field)), " is not defined, or not before this"));
  return {};
}

Holiday ReadHoliday(const ConfigNode& node) {
  Holiday holiday{.day = node.NumberOrZero("days_after_easter", -80, 250),
                  .every_years = node.NumberOrZero("every_years", 1, 100),
                  .not_on_sunday = node.Flag("not_on_sunday")};
  if (node.Has("days_after_easter") || !node.Require("date")) return holiday;
  const absl::StatusOr<Date> date = ParseDate("2000-" + node.Text("date"));
  if (!date.ok()) node.Error("date", "not a month and a day, such as \"12-25\"");
  const std::chrono::year_month_day day(date.value_or(Date()));
  holiday.month = static_cast<int>(static_cast<unsigned>(day.month()));
  holiday.day = static_cast<int>(static_cast<unsigned>(day.day()));
  return holiday;
}

HolidayLists ReadHolidayLists(const ConfigNode& root) {
  HolidayLists lists;
  std::vector<std::string> ids;
  for (const ConfigNode& node : root.Children("holiday_lists")) {
    std::vector<Holiday> days;
    if (node.Has("includes")) days = Named(node, "includes", lists);
    for (const ConfigNode& day : node.Children("days")) days.push_back(ReadHoliday(day));
    lists[NewId(node, ids)] = std::move(days);
  }
  return lists;
}

// Days since Monday.
absl::StatusOr<Days> ParseWeekday(string_view text) {
  constexpr std::array kNames = {"mon", "tue", "wed", "thu", "fri", "sat", "sun"};
  const auto* found = std::find(kNames.begin(), kNames.end(), Folded(text));
  if (found == kNames.end()) return Invalid(Quoted(text), " is not one of mon, tue, ... sun");
  return Days(found - kNames.begin());
}

void ReadDailyHours(const ConfigNode& node, std::vector<WeekSpan>& spans) {
  const Duration from = node.TimeOfDay("from");
  const Duration to = node.TimeOfDay("to");
  if (to <= from) node.Error("to", "must be after `from`; for hours over midnight use `spans`");
  for (const string_view range : absl::StrSplit(node.Text("days"), ',')) {
    const std::pair<string_view, string_view> ends = absl::StrSplit(range, absl::MaxSplits('-', 1));
    Days day = node.Checked("days", ParseWeekday(ends.first));
    const Days last = ends.second.empty() ? day : node.Checked("days", ParseWeekday(ends.second));
    for (;; day = (day + Days(1)) % 7) {
      spans.push_back({day + from, day + to});
      if (day == last) break;
    }
  }
}

Duration ReadTimeOfWeek(const ConfigNode& node, const char* field) {
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(node.Text(field), absl::MaxSplits(' ', 1));
  return node.Checked(field, ParseWeekday(parts.first)) +
         node.Checked(field, ParseTimeOfDay(parts.second));
}

Period ReadPeriod(const ConfigNode& node, const HolidayLists& holidays, const Periods& earlier) {
  Period period;
  for (const ConfigNode& hours : node.Children("hours")) ReadDailyHours(hours, period.spans);
  for (const ConfigNode& span : node.Children("spans")) {
    period.spans.push_back({ReadTimeOfWeek(span, "from"), ReadTimeOfWeek(span, "to")});
  }
  period.holidays_are_in = node.Has("plus_holidays");
  for (const char* field : {"plus_holidays", "except_holidays"}) {
    if (node.Has(field)) period.holidays = Named(node, field, holidays);
  }
  const bool has_own = !period.spans.empty() || period.holidays_are_in;
  if (!node.Has("outside")) {
    if (!has_own) node.Error("hours", "this period holds no moment at all");
    return period;
  }
  if (has_own || node.Has("except_holidays")) node.Error("outside", "cannot go with other fields");
  period = Named(node, "outside", earlier);
  period.inverted = !period.inverted;
  return period;
}

// What a feed lacks may come with its next edition, so that is only a warning.
template <typename T>
void WarnOfUnknown(const ConfigNode& node, const char* field, const std::vector<T>& known,
                   std::string T::*name) {
  for (const std::string& wanted : node.LowerTexts(field)) {
    const auto is_it = [&](const T& item) { return absl::EqualsIgnoreCase(item.*name, wanted); };
    if (std::none_of(known.begin(), known.end(), is_it)) {
      node.Warn(field, StrCat(Quoted(wanted), " is not in the network"));
    }
  }
}

// Adds the other poles of each stop's station, and that station (rule F2). Both lists of ids are
// sorted.
std::vector<std::string> WithTheirPlaces(const std::vector<std::string>& ids,
                                         const std::vector<BusStop>& stops) {
  const StopPlaces places(stops);
  std::set<uint32_t> named;
  for (uint32_t i = 0; i < stops.size(); ++i) {
    if (std::binary_search(ids.begin(), ids.end(), stops[i].id)) named.insert(places.Of(i));
  }
  std::set<std::string> all(ids.begin(), ids.end());
  for (uint32_t i = 0; i < stops.size(); ++i) {
    if (named.contains(places.Of(i))) all.insert(stops[i].id);
  }
  return {all.begin(), all.end()};
}

Area ReadArea(const ConfigNode& node, const Network& network, const Terms& terms) {
  Area area{node.Text("operator"), node.LowerTexts("lines"), node.LowerTexts("zones"),
            node.LowerTexts("stops")};
  const Operator* op = NamedOperator(node, "operator", area.operator_id, terms);
  if (op == nullptr) return area;
  if (op->pricing == Pricing::kDistance) {
    WarnOfUnknown(node, "lines", network.lines, &Line::id);
    WarnOfUnknown(node, "zones", network.stops, &BusStop::zone);
    WarnOfUnknown(node, "stops", network.stops, &BusStop::id);
    area.stops = WithTheirPlaces(area.stops, network.stops);
    return area;
  }
  if (op->pricing == Pricing::kFeed) {
    if (node.Has("zones")) node.Error("zones", "only an operator with `bus` has these");
    WarnOfUnknown(node, "lines", network.feed.routes, &FeedRoute::id);
    WarnOfUnknown(node, "stops", network.feed.stops, &FeedStop::id);
    return area;
  }
  for (const char* field : {"lines", "zones"}) {
    if (node.Has(field)) node.Error(field, "only a bus operator has these");
  }
  WarnOfUnknown(node, "stops", network.stations, &Station::code);
  return area;
}

Product ReadProduct(const ConfigNode& node, const Periods& periods, const Network& network,
                    const Terms& terms) {
  Product product{.name = node.Text("name"),
                  .terms = node.Enums<Term>("terms"),
                  .decided_by = node.Enum<DecidedBy>("decided_by"),
                  .leaving_ends_journey = node.Flag("leaving_ends_journey"),
                  .has_deposit = node.Has("deposit")};
  if (product.has_deposit) product.deposit = node.Amount("deposit");
  for (const ConfigNode& area : node.Children("areas")) {
    product.areas.push_back(ReadArea(area, network, terms));
  }
  for (const ConfigNode& discount : node.Children("discounts")) {
    product.discounts.push_back(
        {discount.Number("percent", 1, 100),
         discount.Has("during") ? Named(discount, "during", periods) : Period{.inverted = true}});
  }
  if (product.terms.empty()) node.Error("terms", "at least one is needed");
  if (product.areas.empty()) node.Error("areas", "at least one is needed");
  if (product.discounts.empty()) node.Error("discounts", "at least one is needed");
  return product;
}

}  // namespace

void ReadProducts(const ConfigNode& root, const Network& network, Terms& terms) {
  const HolidayLists holidays = ReadHolidayLists(root);
  Periods periods;
  std::vector<std::string> ids;
  for (const ConfigNode& node : root.Children("periods")) {
    Period period = ReadPeriod(node, holidays, periods);
    periods[NewId(node, ids)] = std::move(period);
  }

  ids.clear();
  for (const ConfigNode& node : root.Children("products")) {
    terms.products.push_back(ReadProduct(node, periods, network, terms));
    terms.products.back().id = NewId(node, ids);
  }
  if (!terms.products.empty() && root.Require("orders")) {
    const ConfigNode node = root.Child("orders");
    terms.orders = {node.Number("pickup_months", 1, 120), Days(node.Number("cancel_days", 0, 999)),
                    Days(node.Number("full_refund_days", 0, 366)),
                    node.Number("months_to_use_up", 1, 12), node.Amount("stop_fee")};
  }
}

}  // namespace tapledger
