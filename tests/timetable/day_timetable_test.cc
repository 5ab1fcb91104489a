// How a delay is measured (rule D6), and which routes an exclusion covers (rule D5).

#include "server/timetable/day_timetable.h"

#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "server/timetable/exclusion.h"
#include "server/timetable/reports.h"
#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

// "08:30" is on time, "08:30+65" late, "08:30x" cancelled and "-" nothing. In a live service a time
// is known only with its "+", and "08:30+65@08:10" was last predicted at 08:10.
Passing PassingIn(const std::string& text, bool live) {
  if (text == "-") return {};
  Passing passing{.planned = At(text.substr(0, 5)), .cancelled = text.ends_with('x')};
  if (text.size() <= 5 || text[5] != '+') return passing;
  const Minutes delay(std::stoi(text.substr(6)));
  if (!live) return {passing.planned, delay};
  passing.reported = passing.planned + delay;
  const size_t at = text.find('@');
  passing.seen = at == std::string::npos ? passing.reported : At(text.substr(at + 1));
  return passing;
}

// "11: a - 08:05, b 08:32+10 -; 21 block=7: ..." gives each call's stop, arrival and departure.
std::vector<Service> ServicesIn(string_view text, bool live) {
  std::vector<Service> services;
  for (const string_view line : absl::StrSplit(text, "; ")) {
    const std::pair<std::string, std::string> halves = absl::StrSplit(line, ": ");
    const std::pair<std::string, std::string> name = absl::StrSplit(halves.first, " block=");
    Service& service = services.emplace_back(Service{.id = StrCat(services.size()),
                                                     .date = Day("2024-03-04"),
                                                     .train = name.first,
                                                     .line = "5",
                                                     .trip = name.first,
                                                     .block = name.second,
                                                     .live = live});
    for (const string_view call : absl::StrSplit(halves.second, ", ")) {
      const std::vector<std::string> words = absl::StrSplit(call, ' ');
      service.calls.push_back({words[0], PassingIn(words[1], live), PassingIn(words[2], live)});
    }
  }
  return services;
}

struct Measuring {
  const char* name;
  const char* services;
  const char* check_out;
  // The planned arrival and the delay, or else what is missing or doubtful.
  const char* wanted;
  std::vector<Link> links;
  const char* check_in = "08:00";
};

enum class Riding { kByArchive, kLive, kLiveOnBoard };

// Each rider goes from a to z.
void ExpectMeasured(Riding riding, const std::vector<Measuring>& rows) {
  const std::shared_ptr<const Tariff> tariff = TariffWith();
  for (const Measuring& row : rows) {
    const DayTimetable day(ServicesIn(row.services, riding != Riding::kByArchive), row.links,
                           nullptr);
    const Travel travel{"a", At(row.check_in), "z", At(row.check_out),
                        riding == Riding::kLiveOnBoard ? "5" : ""};
    const Running running = day.Measure(travel, *tariff->DelaySchemeOf("ns"), tariff->calendar());
    std::string got = running.planned.empty() ? "no route" : running.missing + running.doubt;
    if (got.empty()) {
      const Instant due = running.planned.back().arrives;
      const Instant arrived = ArrivalOf(running.actual, running.overtaken, travel.check_out);
      got = StrCat(tariff->calendar().Short(due).substr(11), " +",
                   floor<Minutes>(arrived - due).count());
    }
    EXPECT_THAT(got, testing::HasSubstr(row.wanted)) << row.name;
  }
}

TEST(Delay, ARiderCannotForeseeBeingOvertaken) {
  constexpr const char* kOvertaken = "11: a - 08:05, z 08:32+65 -; 13: a - 08:20, z 08:47 -";
  ExpectMeasured(
      Riding::kByArchive,
      {
          {"on the way", kOvertaken, "09:39", "08:32 +65"},
          {"out as it arrives", kOvertaken, "09:37", "08:32 +65"},
          {"out before it arrives", kOvertaken, "09:36", "08:32 +15"},
          {"the other left first", "11: a - 08:05+16, z 08:32+65 -; 13: a - 08:20, z 08:47 -",
           "09:39", "08:32 +15"},
          {"at the same time", "11: a - 08:05+15, z 08:32+65 -; 13: a - 08:20, z 08:47 -", "09:39",
           "08:32 +65"},
          {"it was cancelled", "11: a - 08:05, z 08:32x -; 13: a - 08:20, z 08:47 -", "09:39",
           "08:32 +15"},
          {"its connection held",
           "11: a - 08:05, b 08:15 -; 21: b - 08:18, z 08:32+65 -; 13: a - 08:20, z 08:47 -",
           "09:39", "08:32 +65"},
          {"its connection broke",
           "11: a - 08:05, b 08:15+1 -; 21: b - 08:18, z 08:32+65 -; 13: a - 08:20, z 08:47 -",
           "09:39", "08:32 +15"},
          {"nobody goes back to meet the other",
           "11: a - 08:05, z 08:32+65 -; 12: a - 08:01, y 08:06 -; 13: y - 08:15, a 08:19 08:20, z "
           "08:47 -",
           "09:39", "08:32 +65"},
      });
}

TEST(Delay, ASplitOrRenumberedTrainIsNoChange) {
  ExpectMeasured(
      Riding::kByArchive,
      {
          {"another train", "11: a - 08:05, b 08:15 -; 21: b - 08:16, z 08:30 -", "09:00",
           "no route"},
          {"one service, in two rows", "11: a - 08:05, b 08:15 -, b - 08:16, z 08:30+40 -", "09:20",
           "08:30 +40"},
          {"two services of one number", "11: a - 08:05, b 08:15 -; 11: b - 08:16, z 08:30 -",
           "09:00", "08:30 +0"},
          {"a new number", "11: a - 08:05, b 08:15 -; 300011: b - 08:15, z 08:30 -", "09:00",
           "08:30 +0"},
          {"the rear part", "11: a - 08:05, b 08:15 08:16, c 08:50 -, b - 08:17, z 08:30 -",
           "09:00", "08:30 +0"},
          {"joined to another", "11: a - 08:05, b 08:15 -, c - 08:00, b 08:14 08:17, z 08:30 -",
           "09:00", "08:30 +0"},
          {"renumbered because it was late",
           "11: a - 08:05+5, b 08:15+5 08:16x, z 08:30x -; 700011: b - 08:21, z 08:35 -", "09:30",
           "08:30 +5"},
          {"one vehicle's next trip",
           "11 block=7: a - 08:05, b 08:15 -; 21 block=7: b - 08:15, z 08:30 -", "09:00",
           "08:30 +0"},
          {"unless all must get off",
           "11 block=7: a - 08:05, b 08:15 -; 21 block=7: b - 08:15, z 08:30 -",
           "09:00",
           "no route",
           {{.kind = LinkKind::kNotInSeat, .from_trip = "11", .to_trip = "21"}}},
          {"by a transfer",
           "11: a - 08:05, b 08:15 -; 21: c - 08:15, z 08:30 -",
           "09:00",
           "08:30 +0",
           {{.kind = LinkKind::kInSeat, .from_trip = "11", .to_trip = "21"}}},
      });
}

TEST(Delay, NoUpdateIsUnknownAndAnOldPredictionIsDoubtful) {
  ExpectMeasured(
      Riding::kLive,
      {
          {"observed", "1: a - 08:05+0, z 08:30+40 -", "09:11", "08:30 +40"},
          {"only its arrival", "1: a - 08:05, z 08:30+40 -", "09:11", "08:30 +40"},
          {"no update", "1: a - 08:05+0, z 08:30 -", "09:11",
           "no time for trip 1 of line 5 at z, where it was due at 2024-03-04 08:30"},
          {"ten minutes ahead", "1: a - 08:05+0, z 08:30+40@09:00 -", "09:11", "08:30 +40"},
          {"more", "1: a - 08:05+0, z 08:30+40@08:59 -", "09:11",
           "at 2024-03-04 08:59 the realtime feed last predicted it for 2024-03-04 09:10"},
          {"an unknown one is not on time",
           "1: a - 08:05+40, z 08:30+40 -; 2: a - 08:20, z 08:45 -", "09:11", "08:30 +40"},
          {"but it may have run", "1: a - 08:05x, z 08:30x -; 2: a - 08:20, z 08:45 -", "09:11",
           "nothing was observed of trip 2"},
          {"to no avail", "1: a - 08:05x, z 08:30x -; 2: a - 08:40, z 09:05 -", "09:11",
           "08:30 +41"},
          {"a connection that was only predicted to break",
           "1: a - 08:05+0, b 08:20+10@08:05 -; 2: b - 08:25+0, z 08:30+0 -; 3: b - 09:05+0, z "
           "09:10+0 -",
           "09:11", "trip 1 of line 5 at b was not observed"},
      });
}

TEST(Delay, OnBoardItCountsFromWhenTheBusWasDue) {
  constexpr const char* kHourly = "1: a - 08:00+40, z 08:30+40 -; 2: a - 09:00+0, z 09:30+0 -";
  ExpectMeasured(Riding::kLiveOnBoard,
                 {
                     {"it came 40 minutes late", kHourly, "09:10", "08:30 +40", {}, "08:40"},
                     {"only its arrival was observed",
                      "1: a - 08:00, z 08:30+40 -; 2: a - 09:00, z 09:30 -",
                      "09:10",
                      "08:30 +40",
                      {},
                      "08:40"},
                     {"nothing was",
                      "1: a - 08:00, z 08:30 -; 2: a - 09:00, z 09:30 -",
                      "09:10",
                      "no time for trip 1",
                      {},
                      "08:40"},
                     {"the rider was early for the next",
                      "1: a - 08:00, z 08:30 -; 2: a - 09:00, z 09:30+40 -",
                      "10:10",
                      "09:30 +40",
                      {},
                      "08:50"},
                     {"the rider took the next", kHourly, "09:30", "09:30 +0", {}, "08:59"},
                     {"another came meanwhile",
                      "1: a - 08:00+40, z 08:30+40 -; 2: a - 08:20+0, z 08:50+0 -; 3: a - 08:50+0, "
                      "z 09:20+0 -",
                      "09:10",
                      "09:20 +-10",
                      {},
                      "08:40"},
                 });
  ExpectMeasured(Riding::kLive,
                 {{"not behind a gate", kHourly, "09:10", "09:30 +-20", {}, "08:40"}});
}

bool CoversRoute(Exclusion exclusion, const Operator& op, const Route& route,
                 const Places& places) {
  exclusion.cause = DelayCause::kForceMajeure;
  exclusion.until = kForever;
  const DelayScheme scheme{.excluded_causes = {exclusion.cause}};
  return Excludes(exclusion, {scheme, op, route, places, At("08:00"), At("09:00")});
}

TEST(Exclusion, CoversARouteThatRunsOverItsSection) {
  const Route route = {{.from = "a", .to = "c", .via = {"b"}, .line = "1", .trip = "t1"},
                       {.from = "c-2", .to = "d", .line = "2", .trip = "t2"}};
  const std::vector<Link> poles = {{LinkKind::kPartOf, "c-2", "c"},
                                   {LinkKind::kPartOf, "c-3", "c"}};
  const Operator op{.id = "ns", .timetable_names = {"ns reizigers"}};
  const std::vector<std::tuple<const char*, Section, bool>> rows = {
      {"two of its stops", {{"b", "c", "x"}}, true},
      {"a junction", {{"c", "x"}}, false},
      {"two poles of a junction", {{"c-2", "c-3", "x"}}, false},
      {"its only stop", {{"b"}}, true},
      {"its only station", {{"c-3", "c"}}, true},
      {"another stop", {{"x"}}, false},
      {"its line", {.line = "2"}, true},
      {"another line", {.line = "3"}, false},
      {"a stop of its line", {{"d"}, "2"}, true},
      {"that stop of another line", {{"d"}, "1"}, false},
      {"its trip", {.trip = "t1"}, true},
      {"another trip", {.line = "1", .trip = "t2"}, false},
      {"its company", {.company = "ns reizigers"}, true},
      {"another company", {.company = "arriva"}, false}};
  for (const auto& [name, section, covers] : rows) {
    EXPECT_EQ(CoversRoute({.sections = {section}}, op, route, Places(poles, nullptr)), covers)
        << name;
  }
  EXPECT_TRUE(CoversRoute({.stations = {"c", "x"}}, op, route, {}));
  EXPECT_FALSE(CoversRoute({.stations = {"x"}}, op, route, {}));
  EXPECT_TRUE(CoversRoute({}, op, {}, {}));
  EXPECT_FALSE(CoversRoute({.sections = {{.line = "2"}}}, op, {}, {}));
}

TEST(ServiceLog, KeepsEachStopsLastValueAndStoresItOnce) {
  const auto report = [](const char* seen, uint32_t sequence, const char* arrival) {
    return ServiceReport{At(seen), {{sequence, At(arrival), At(arrival)}}};
  };
  ServiceLog log;
  const auto is_news = [&](const ServiceReport& it) {
    const std::optional<ServiceReport> news = log.NewsIn(it, Minutes(10));
    if (news) log.Add(*news);
    return news.has_value();
  };
  EXPECT_TRUE(is_news(report("08:00", 1, "08:10")));
  EXPECT_TRUE(is_news(report("08:00", 2, "08:30")));
  EXPECT_FALSE(is_news(report("08:05", 1, "08:10")));
  EXPECT_FALSE(is_news(report("08:05", 2, "08:30")));
  EXPECT_FALSE(is_news(report("07:59", 2, "08:40")));
  EXPECT_TRUE(is_news(report("08:12", 2, "08:30")));
  EXPECT_TRUE(is_news(report("08:20", 2, "08:30")));
  EXPECT_TRUE(is_news({.seen = At("08:21"), .cancelled = true}));
  EXPECT_FALSE(is_news({.seen = At("08:22"), .cancelled = true}));

  Service service{.calls = {{.sequence = 1}, {.sequence = 2}, {.sequence = 3}}};
  log.ApplyTo(service, Minutes(10));
  EXPECT_EQ(service.calls[0].arrival.reported, At("08:10"));
  EXPECT_FALSE(service.calls[0].arrival.cancelled);
  EXPECT_EQ(service.calls[1].arrival.seen, At("08:20"));
  EXPECT_TRUE(service.calls[1].arrival.cancelled && service.calls[2].arrival.cancelled);

  ServiceLog unseen;
  unseen.Add(report("07:30", 1, "08:10"));
  unseen.Add(report("08:10", 2, "08:15"));
  unseen.Add({.seen = At("08:21"), .cancelled = true});
  for (const auto& [fresh_minutes, cancelled] : {std::pair(39, true), std::pair(40, false)}) {
    Service predicted{.calls = {{.sequence = 1}, {.sequence = 2}}};
    unseen.ApplyTo(predicted, Minutes(fresh_minutes));
    EXPECT_EQ(predicted.calls[0].arrival.cancelled, cancelled);
    EXPECT_TRUE(predicted.calls[1].arrival.cancelled);
  }

  EXPECT_TRUE(is_news({.seen = At("08:23")}));
  service.calls[2] = {.sequence = 3};
  log.ApplyTo(service, Minutes(10));
  EXPECT_FALSE(service.calls[2].arrival.cancelled || IsSet(service.calls[2].arrival.reported));
}

}  // namespace
}  // namespace tapledger
