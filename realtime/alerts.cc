#include "realtime/alerts.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

#include "codec/digest.h"
#include "proto/wire.h"

namespace tapledger {
namespace {

// By their number in the reference.
constexpr std::array kAlertCauses = {
    "unknown cause", "unknown cause",   "other cause",       "technical problem", "strike",
    "demonstration", "accident",        "holiday",           "weather",           "maintenance",
    "construction",  "police activity", "medical emergency", "special event"};

// More service, no effect, and a lift out of order.
constexpr std::array kHarmlessEffects = {5, 10, 11};

// The sections of one alert. The stops that it names with one line and trip make one section.
class SectionList {
 public:
  SectionList(const Schedule& schedule, FeedCounts& counts)
      : schedule_(schedule), counts_(counts) {}

  void Add(const rt::Selector& selector) {
    const std::string& trip = selector.trip().trip_id();
    const std::string& line =
        selector.route_id().empty() ? selector.trip().route_id() : selector.route_id();
    const std::string& stop = selector.stop_id();
    if (!stop.empty() && schedule_.stops.Find(stop) == nullptr) {
      counts_.Note("an alert's stop that is not in the timetable", stop);
    }
    if (!line.empty() && schedule_.lines.Find(line) == nullptr) {
      counts_.Note("an alert's line that is not in the timetable", line);
    }
    // Without its id, the one run that is meant must not stand for its whole line.
    if (trip.empty() && selector.trip().has_start_time()) {
      return counts_.Note("an alert's trip without its id", line);
    }
    if (!line.empty() || !trip.empty() || (!stop.empty() && !selector.has_route_type())) {
      Add(line, trip, stop);
    } else if (selector.has_route_type() || !selector.agency_id().empty()) {
      AddLines(selector);
    }
  }

  void CopyTo(v1::Alert& alert) const {
    // The widest first, in case there are too many.
    for (const std::string& company : companies_) alert.add_sections()->set_company(company);
    for (const auto& [key, stops] : stops_) {
      if (alert.sections_size() == kMaxItems) return;
      v1::Section* section = alert.add_sections();
      section->set_line(std::get<0>(key));
      section->set_trip(std::get<1>(key));
      for (const std::string& stop : stops) {
        if (section->stations_size() < kMaxItems) section->add_stations(stop);
      }
    }
  }

 private:
  void Add(const std::string& line, const std::string& trip, const std::string& stop) {
    const std::string fit = FitText(stop);
    const auto key = std::tuple(FitText(line), FitText(trip), fit.empty());
    // A section that names nothing would cover every route.
    if (std::get<0>(key).empty() && std::get<1>(key).empty() && fit.empty()) return;
    std::set<std::string>& stops = stops_[key];
    if (!fit.empty()) stops.insert(fit);
  }

  // A whole agency, or all its lines with one kind of vehicle.
  void AddLines(const rt::Selector& selector) {
    const bool only_agency = schedule_.agencies.items.size() == 1;
    const std::optional<uint32_t> agency =
        only_agency ? std::optional(0U) : schedule_.agencies.PlaceOf(selector.agency_id());
    if (!agency && !selector.agency_id().empty()) {
      return counts_.Note("an alert's agency that is not in the timetable", selector.agency_id());
    }
    for (const Schedule::Line& line : schedule_.lines.items) {
      if (line.agency == agency.value_or(line.agency) &&
          (!selector.has_route_type() || line.type == selector.route_type())) {
        Add(line.id, "", selector.stop_id());
      }
    }
    if (selector.has_route_type() || !agency) return;
    const Schedule::Agency& named = schedule_.agencies.items[*agency];
    for (const std::string& name : {FitText(named.id), FitText(named.name)}) {
      if (!name.empty() && companies_.size() < kMaxItems) companies_.insert(name);
    }
  }

  const Schedule& schedule_;
  FeedCounts& counts_;
  std::set<std::string> companies_;
  // By line, trip, and whether it is all of that.
  std::map<std::tuple<std::string, std::string, bool>, std::set<std::string>> stops_;
};

void AddPeriods(const rt::Alert& alert, v1::Alert& out) {
  for (const rt::Period& period : alert.periods()) {
    if (out.periods_size() == kMaxItems) return;
    v1::AlertPeriod* added = out.add_periods();
    const Instant from = FromUnixSeconds(period.start());
    const Instant until = FromUnixSeconds(period.end());
    if (IsSet(from)) SetTime(from, added->mutable_start_time());
    if (IsSet(until)) SetTime(until, added->mutable_end_time());
  }
}

void AddWords(const rt::Alert& alert, v1::Alert& out) {
  constexpr int kMaxLanguages = 10;
  const bool known = alert.cause() >= 0 && alert.cause() < std::ssize(kAlertCauses);
  out.add_causes(kAlertCauses[known ? alert.cause() : 0]);
  for (const rt::Translation& it : alert.cause_detail().translations()) {
    const std::string text = FitText(it.text());
    if (!text.empty() && out.causes_size() <= kMaxLanguages) out.add_causes(text);
  }
  const auto& headlines = alert.header_text().translations();
  out.set_description(headlines.empty() ? "" : FitText(headlines[0].text(), 1000));
  if (out.description().empty()) out.set_description(out.causes(0));
}

// When the one run that the selector names is planned, if it names one by its date or its start.
std::optional<v1::AlertPeriod> PeriodOfRun(const Schedule& schedule, const rt::Selector& selector,
                                           Instant now) {
  const rt::TripName& name = selector.trip();
  const Schedule::Trip* trip = schedule.trips.Find(name.trip_id());
  if (trip == nullptr || trip->stops.empty()) return std::nullopt;
  const std::optional<Date> date = ParseServiceDate(name.start_date());
  const std::optional<Seconds> start =
      trip->frequencies.empty() ? std::nullopt : ParseServiceTime(name.start_time());
  if (!date && (!start || !IsSet(now))) return std::nullopt;
  const Instant zero = schedule.StartOf(date.value_or(schedule.calendar.DateOf(now)));
  if (!IsSet(FromUnixSeconds(UnixMillis(zero) / 1000))) return std::nullopt;
  const Seconds length =
      std::max(trip->stops.back().arrival - trip->stops.front().departure, Seconds(60));
  const bool whole_day = !start && !trip->frequencies.empty();
  const Instant from = whole_day ? zero : zero + start.value_or(trip->stops.front().departure);
  v1::AlertPeriod period;
  SetTime(from, period.mutable_start_time());
  SetTime(whole_day ? from + Days(1) : from + length, period.mutable_end_time());
  return period;
}

// Gives `out` its places and its cause, and adds it.
void AddAlert(const rt::Entity& entity, const SectionList& sections, v1::Alert out,
              AlertList& alerts, FeedCounts& counts) {
  sections.CopyTo(out);
  if (out.sections().empty()) return counts.Note("an alert that names no place", entity.id());
  if (alerts.size() == kMaxItems) return counts.Note("an alert past the first 1000", entity.id());
  AddWords(entity.alert(), out);
  *alerts.Add() = std::move(out);
}

void DescribeAlertLines(const Schedule& schedule, AlertList& alerts) {
  if (alerts.empty()) return;
  std::vector<const Schedule::Stop*> first_stops(schedule.lines.items.size());
  for (const Schedule::Trip& trip : schedule.trips.items) {
    if (!trip.stops.empty())
      first_stops[trip.line] = &schedule.stops.items[trip.stops.front().stop];
  }
  for (v1::Alert& alert : alerts) {
    std::set<uint32_t> seen;
    for (const v1::Section& section : alert.sections()) {
      const std::optional<uint32_t> line = schedule.lines.PlaceOf(section.line());
      if (!line || !seen.insert(*line).second) continue;
      const Schedule::Agency& agency = schedule.agencies.items[schedule.lines.items[*line].agency];
      v1::AlertLine& out = *alert.add_lines();
      out.set_line(section.line());
      out.set_agency(FitText(agency.id));
      out.set_company(FitText(agency.name));
      if (first_stops[*line] != nullptr) out.set_stop(FitText(first_stops[*line]->id));
    }
  }
}

}  // namespace

void ReadAlerts(const Schedule& schedule, const rt::Snapshot& snapshot, AlertList& alerts,
                FeedCounts& counts) {
  for (const rt::Entity& entity : snapshot.entities()) {
    if (!entity.has_alert() || entity.is_deleted()) continue;
    ++counts.alerts;
    const rt::Alert& alert = entity.alert();
    if (std::count(kHarmlessEffects.begin(), kHarmlessEffects.end(), alert.effect()) > 0) continue;
    const std::string id =
        entity.id().empty() ? StrCat(absl::Hex(Checksum(alert.SerializeAsString()))) : entity.id();
    SectionList sections(schedule, counts);
    int runs = 0;
    for (const rt::Selector& selector : alert.selectors()) {
      const auto period =
          PeriodOfRun(schedule, selector, FromUnixSeconds(snapshot.header().timestamp()));
      if (!period) {
        sections.Add(selector);
        continue;
      }
      // One run holds at its own time, and so is an alert by itself.
      ++runs;
      v1::Alert out;
      out.set_alert_id(ServiceIdOf(
          StrCat(id, "/", selector.trip().trip_id(), "/", selector.stop_id()), std::nullopt));
      *out.add_periods() = *period;
      SectionList own(schedule, counts);
      own.Add(selector);
      AddAlert(entity, own, std::move(out), alerts, counts);
    }
    if (runs > 0 && runs == alert.selectors_size()) continue;
    v1::Alert out;
    out.set_alert_id(ServiceIdOf(id, std::nullopt));
    AddPeriods(alert, out);
    AddAlert(entity, sections, std::move(out), alerts, counts);
  }
  DescribeAlertLines(schedule, alerts);
}

}  // namespace tapledger
