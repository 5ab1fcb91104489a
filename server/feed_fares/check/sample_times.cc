#include "server/feed_fares/check/sample_times.h"

#include <algorithm>
#include <chrono>
#include <iterator>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "common/text.h"
#include "server/feed_fares/timeframes.h"

namespace tapledger {
namespace {

constexpr Days kSampledYear{366};

std::string FormatClock(Duration time) {
  const std::chrono::hh_mm_ss clock(time);
  return absl::StrFormat("%02d:%02d:%02d", clock.hours().count(), clock.minutes().count(),
                         clock.seconds().count());
}

std::vector<SampleTime> PartsOfDay(const FareIndex& index, Date date, bool with_crossings) {
  const FeedFares& feed = index.feed();
  std::set<Duration> edges = {Duration(), Hours(24)};
  for (const FeedTimeframe& timeframe : feed.timeframes) {
    if (ServiceRunsOn(feed.services[timeframe.service], date))
      edges.insert({timeframe.start, timeframe.end});
  }
  std::vector<SampleTime> parts;
  for (auto edge = edges.begin(); *edge != Hours(24); ++edge) {
    SampleTime part{{true}, {}, date, *edge, *std::next(edge)};
    for (FeedRef group = 1; group < feed.timeframe_groups.size(); ++group)
      part.holds.push_back(index.timeframes().Holds(feed, group, date + part.start));
    part.holds_at_end = part.holds;
    parts.push_back(std::move(part));
  }
  if (!with_crossings) return parts;
  for (size_t next = 1, count = parts.size(); next < count; ++next) {
    parts.push_back(
        {parts[next - 1].holds, parts[next].holds, date, parts[next].start, parts[next].start});
  }
  return parts;
}

}  // namespace

Date LastDateOf(const FeedService& service) {
  const Date last_added = service.added.empty() ? Date() : service.added.back();
  for (Date date = service.last; date >= service.first && date > last_added; date -= Days(1)) {
    if (ServiceRunsOn(service, date)) return date;
  }
  return last_added;
}

std::vector<SampleTime> SampleTimes(const FareIndex& index, Date today) {
  Date first = Date::max();
  Date last;
  for (const FeedService& service : index.feed().services) {
    if (service.weekdays != 0) first = std::min(first, service.first);
    if (!service.added.empty()) first = std::min(first, service.added.front());
    last = std::max(last, LastDateOf(service));
  }
  if (!IsSet(last)) return PartsOfDay(index, today, false);
  first = std::max(first, std::min(today, last - kSampledYear));
  last = std::min(last, first + 2 * kSampledYear);

  const bool end_matters = std::ranges::any_of(
      index.feed().leg_rules, [](const FeedLegRule& rule) { return rule.to_timeframe != 0; });
  std::vector<SampleTime> times;
  std::set<std::tuple<std::vector<bool>, std::vector<bool>, Duration, Duration>> seen;
  for (Date date = first; date <= last; date += Days(1)) {
    for (SampleTime& part : PartsOfDay(index, date, end_matters)) {
      if (seen.emplace(part.holds, part.holds_at_end, part.start, part.end).second)
        times.push_back(std::move(part));
    }
  }
  return times;
}

std::string DescribeTime(const SampleTime& time) {
  std::string hours = StrCat("from ", FormatClock(time.start), " to ", FormatClock(time.end));
  if (time.end - time.start == Hours(24)) hours = "all day";
  if (time.end == time.start) hours = StrCat("under way at ", FormatClock(time.start));
  return StrCat(hours, " on days such as ", FormatDate(time.date));
}

}  // namespace tapledger
