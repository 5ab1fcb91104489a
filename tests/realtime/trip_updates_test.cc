// What a message of GTFS Realtime means, on an invented timetable.

#include "realtime/trip_updates.h"

#include <google/protobuf/text_format.h>

#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "proto/wire.h"
#include "realtime/alerts.h"
#include "realtime/day_plan.h"
#include "realtime/tracker.h"
#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

Schedule InventedSchedule(std::vector<std::string>* warnings = nullptr,
                          const std::string& more_times = "") {
  FileSet files;
  files.Add("gtfs/agency.txt",
            "agency_id,agency_name,agency_timezone\ncity,City,Europe/Amsterdam\n");
  files.Add("gtfs/routes.txt", "route_id,route_type\n5,3\n6,0\n");
  files.Add("gtfs/stops.txt", "stop_id,parent_station\na,\nb,hub\nb2,hub\nhub,\nc,\nd,\n");
  files.Add(
      "gtfs/calendar.txt",
      "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
      "all,1,1,1,1,1,1,1,20240101,99991231\n");
  files.Add("gtfs/calendar_dates.txt", "service_id,date,exception_type\nall,20240306,2\n");
  files.Add("gtfs/trips.txt",
            "route_id,service_id,trip_id,direction_id\n5,all,day,0\n5,all,night,0\n5,all,loop,1\n"
            "6,all,often,0\n6,all,early,0\n");
  files.Add("gtfs/stop_times.txt",
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
            "day,1,a,8:00:00,8:00:00\nday,2,b,8:10:00,8:11:00\nday,5,c,,\nday,9,d,8:31:00,8:31:00\n"
            "night,1,a,23:50:00,23:50:00\nnight,2,d,25:10:00,25:10:00\n"
            "loop,1,a,9:00:00,9:00:00\nloop,2,b,9:20:00,9:20:00\nloop,3,a,9:40:00,9:40:00\n"
            "often,1,a,0:00:00,0:00:00\noften,2,d,0:12:00,0:12:00\n"
            "early,1,a,1:30:00,1:30:00\nearly,2,d,3:30:00,3:30:00\n" +
                more_times);
  files.Add("gtfs/frequencies.txt",
            "trip_id,start_time,end_time,headway_secs\noften,8:00:00,9:00:00,1200\n");
  files.Add("gtfs/transfers.txt", "");
  return Schedule::Read(GtfsFolder::Find(files).value(),
                        [&](string_view where, string_view cause) {
                          ASSERT_NE(warnings, nullptr) << cause;
                          warnings->push_back(StrCat(where, ": ", cause));
                        })
      .value();
}

// In protobuf's text format, with times between bars: "time: |08:15|".
rt::Snapshot SnapshotIn(string_view text) {
  std::string plain;
  bool is_time = false;
  for (const string_view piece : absl::StrSplit(text, '|')) {
    plain += is_time ? StrCat(UnixMillis(At(std::string(piece))) / 1000) : std::string(piece);
    is_time = !is_time;
  }
  rt::Snapshot snapshot;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(plain, &snapshot)) << plain;
  return snapshot;
}

std::vector<RunUpdate> RunsIn(const Schedule& schedule, string_view update, Instant now,
                              FeedCounts& counts) {
  return ReadTripUpdates(schedule, SnapshotIn(StrCat("entities { trip_update {", update, "} }")),
                         now, counts);
}

struct Meaning {
  const char* name;
  const char* update;
  // Each run with its calls' arrivals, and then what did not match.
  const char* wanted;
  const char* now = "08:00";
};

void ExpectMeanings(const std::vector<Meaning>& rows) {
  const Schedule schedule = InventedSchedule();
  for (const Meaning& row : rows) {
    FeedCounts counts;
    std::vector<std::string> words;
    for (const RunUpdate& run : RunsIn(schedule, row.update, At(row.now), counts)) {
      words.push_back(StrCat(FormatDate(run.date).substr(5), " ", run.service_id,
                             run.cancelled ? " cancelled" : ""));
      for (const CallUpdate& it : run.calls) {
        words.push_back(
            StrCat(it.call.station.empty() ? StrCat(it.call.sequence) : it.call.station, "=",
                   it.call.skipped     ? "skipped"
                   : it.call.unknown() ? "unknown"
                                       : schedule.calendar.Short(it.call.arrival).substr(11)));
      }
    }
    for (const auto& [what, mismatch] : counts.mismatches) words.push_back(what);
    EXPECT_EQ(absl::StrJoin(words, " "), row.wanted) << row.name;
  }
}

TEST(TripUpdates, ADelayCarriesForwardUntilTheNextUpdate) {
  ExpectMeanings({
      {"forward, and not back",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 arrival { delay: 300 } }",
       "03-04 day 2=08:15 5=08:26 9=08:36"},
      {"a time goes before a delay",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 arrival { delay: 60 time: |08:20| } }",
       "03-04 day 2=08:20 5=08:31 9=08:41"},
      {"the departure's is carried",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 arrival { delay: 60 } departure { delay: "
       "0 } }",
       "03-04 day 2=08:11 5=08:21 9=08:31"},
      {"until the next",
       "trip { trip_id: 'day' } stops { stop_sequence: 1 departure { delay: 300 } } stops { "
       "stop_sequence: 9 arrival { delay: 0 } }",
       "03-04 day 1=08:05 2=08:15 5=08:26 9=08:31"},
      {"through a skipped stop",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 arrival { delay: 300 } } stops { "
       "stop_sequence: 5 relationship: 1 }",
       "03-04 day 2=08:15 5=skipped 9=08:36"},
      {"not past no data",
       "trip { trip_id: 'day' } stops { stop_sequence: 1 departure { delay: 300 } } stops { "
       "stop_sequence: 5 relationship: 2 }",
       "03-04 day 1=08:05 2=08:15 5=unknown 9=unknown"},
      {"a skip says nothing of the rest",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 relationship: 1 }", "03-04 day 2=skipped"},
      {"the trip's own, for what is to come", "trip { trip_id: 'day' } delay: 120",
       "03-04 day 5=08:23 9=08:33", "08:15"},
      {"nothing", "trip { trip_id: 'day' }", "03-04 day"},
      {"an absurd one",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 arrival { delay: 90000 } }",
       "03-04 day a time over 12 hours from the timetable"},
  });
}

TEST(TripUpdates, FindTheirStopsAndTheirDate) {
  ExpectMeanings({
      {"by the stop's id", "trip { trip_id: 'day' } stops { stop_id: 'd' arrival { delay: 60 } }",
       "03-04 day 9=08:32"},
      {"at another platform",
       "trip { trip_id: 'day' } stops { stop_id: 'b2' arrival { delay: 0 } }",
       "03-04 day 2=08:10 5=08:21 9=08:31"},
      {"the id before a wrong number",
       "trip { trip_id: 'day' } stops { stop_sequence: 2 stop_id: 'd' arrival { delay: 0 } }",
       "03-04 day 9=08:31"},
      {"the end of a loop",
       "trip { trip_id: 'loop' } stops { stop_id: 'a' arrival { time: |09:45| } }",
       "03-04 loop 3=09:45", "09:35"},
      {"a stop of another trip",
       "trip { trip_id: 'loop' } stops { stop_id: 'd' arrival { delay: 0 } }",
       "03-04 loop a stop that is not on its trip"},
      {"by line and time",
       "trip { route_id: '5' direction_id: 0 start_time: '08:00:00' start_date: '20240304' }",
       "03-04 day"},
      {"an unknown trip", "trip { trip_id: 'other' }", "a trip that is not in the timetable"},
      {"past midnight",
       "trip { trip_id: 'night' } stops { stop_sequence: 2 arrival { delay: 600 } }",
       "03-04 night 2=01:20", "2024-03-05 00:30"},
      {"with the calendar's date for the service's",
       "trip { trip_id: 'night' start_date: '20240305' } stops { stop_sequence: 2 arrival { time: "
       "|2024-03-05 01:20| } }",
       "03-04 night 2=01:20", "2024-03-05 00:30"},
      {"tomorrow's", "trip { trip_id: 'day' start_date: '20240305' relationship: 3 }",
       "03-05 day cancelled"},
      {"a day without it", "trip { trip_id: 'day' start_date: '20240306' }",
       "a trip that the timetable does not have at that time"},
      {"the night that is an hour short",
       "trip { trip_id: 'early' start_date: '20240331' } stops { stop_sequence: 1 departure { "
       "delay: 0 } }",
       "03-31 early 1=00:30 2=03:30", "2024-03-31 00:30"},
      {"and an hour long",
       "trip { trip_id: 'night' } stops { stop_sequence: 2 arrival { delay: 7200 } }",
       "10-26 night 2=02:10", "2024-10-27 01:00"},
  });
}

TEST(TripUpdates, MayCancelAddAndCopyATrip) {
  ExpectMeanings({
      {"deleted", "trip { trip_id: 'day' relationship: 7 }", "03-04 day cancelled"},
      {"added",
       "trip { trip_id: 'extra' route_id: '5' relationship: 1 } stops { stop_id: 'a' departure { "
       "time: |08:05| } } stops { stop_id: 'd' arrival { time: |08:25| } }",
       "03-04 added/extra a=08:05 d=08:25"},
      {"added with only delays",
       "trip { trip_id: 'extra' relationship: 1 } stops { stop_id: 'a' departure { delay: 5 } }",
       "03-04 added/extra an added trip's stop that is unknown or has no time"},
      {"duplicated",
       "trip { trip_id: 'day' relationship: 6 } copy { trip_id: 'again' start_date: '20240304' "
       "start_time: '08:30:00' } stops { stop_sequence: 5 arrival { delay: 60 } }",
       "03-04 added/again 5=08:52 9=09:02"},
      {"replaced",
       "trip { trip_id: 'day' relationship: 5 } stops { stop_id: 'd' arrival { time: |08:50| } }",
       "03-04 day cancelled 03-04 added/day d=08:50"},
      {"by frequency",
       "trip { trip_id: 'often' start_time: '08:20:00' } stops { stop_sequence: 2 arrival { delay: "
       "60 } }",
       "03-04 often@08:20:00 2=08:33"},
      {"between two of those",
       "trip { trip_id: 'often' start_time: '08:25:00' } stops { stop_sequence: 2 arrival { delay: "
       "60 } }",
       "03-04 added/often@08:25:00 2=08:38"},
      {"by its times alone",
       "trip { trip_id: 'often' } stops { stop_sequence: 2 arrival { time: |08:55| } }",
       "03-04 often@08:40:00 2=08:55"},
      {"with neither", "trip { trip_id: 'often' }", "a trip by frequency without its start time"},
  });
}

TEST(Schedule, LeavesOutABadRowAndPlansTheRest) {
  std::vector<std::string> warnings;
  const Schedule schedule =
      InventedSchedule(&warnings, "day,10,nowhere,9:00:00,9:00:00\nloop,4,a,noon,\n");
  EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("stop_times.txt:15"),
                                             testing::HasSubstr("stop_times.txt:16")));
  const DayPlan plan = PlanOf(schedule, "city", Day("2024-03-04"));
  EXPECT_EQ(plan.services, 7);
  EXPECT_EQ(plan.parts.at(0).links_size(), 2);
  EXPECT_EQ(plan.edition, PlanOf(InventedSchedule(), "city", Day("2024-03-04")).edition);
  EXPECT_EQ(PlanOf(schedule, "city", Day("2024-03-06")).services, 0);
}

TEST(Tracker, SendsWhatMovedAndEachStopsLastValue) {
  const Schedule schedule = InventedSchedule();
  Tracker tracker;
  // The arrival that is sent for the last stop, which is due at 08:31.
  const auto after = [&](const char* now, std::optional<int> delay, bool exact = false) {
    FeedCounts counts;
    const std::string update = StrCat(
        "trip { trip_id: 'day' } stops { stop_sequence: 9 arrival { delay: ", delay.value_or(0),
        " } }");
    tracker.Take(delay ? RunsIn(schedule, update, At(now), counts) : std::vector<RunUpdate>(),
                 At(now));
    std::string sent;
    for (const v1::ServiceReport& report : tracker.Unsent(Minutes(10), exact)) {
      for (const v1::CallReport& call : report.calls()) {
        sent += schedule.calendar.Rfc3339(TimeOf(call.arrival_time())).substr(11, 8);
      }
    }
    tracker.MarkSent();
    return sent;
  };
  EXPECT_EQ(after("08:00", 0), "08:31:00");
  EXPECT_EQ(after("08:01", 119), "");
  EXPECT_EQ(after("08:02", 120), "08:33:00");
  EXPECT_EQ(after("08:03", 130, true), "08:33:10");
  EXPECT_EQ(after("08:23", 130), "");
  EXPECT_EQ(after("08:24", 130), "08:33:10");
  EXPECT_EQ(after("08:25", 179), "");
  EXPECT_EQ(after("08:26", 180), "08:34:00");
  EXPECT_EQ(after("08:33", 195), "");
  EXPECT_EQ(after("08:35", std::nullopt), "08:34:15");
  EXPECT_EQ(tracker.size(), 0);
}

TEST(Alerts, ForOneRunHoldAtItsTime) {
  AlertList alerts;
  FeedCounts counts;
  ReadAlerts(InventedSchedule(),
             SnapshotIn("entities { id: 'x' alert { cause: 4 selectors { trip { trip_id: 'often' "
                        "start_date: '20240305' start_time: '08:20:00' } } } }"),
             alerts, counts);
  ASSERT_EQ(alerts.size(), 1);
  EXPECT_EQ(TimeOf(alerts[0].periods(0).start_time()), At("2024-03-05 08:20"));
  EXPECT_EQ(TimeOf(alerts[0].periods(0).end_time()), At("2024-03-05 08:32"));
}

TEST(Alerts, NameTheirSections) {
  const Schedule schedule = InventedSchedule();
  const std::vector<std::pair<const char*, const char*>> rows = {
      {"selectors { stop_id: 'a' } selectors { stop_id: 'd' }", R"(stations: "a" stations: "d")"},
      {"selectors { route_id: '5' stop_id: 'a' } selectors { route_id: '6' }",
       R"(stations: "a" line: "5"; line: "6")"},
      {"selectors { trip { trip_id: 'day' } }", R"(trip: "day")"},
      {"selectors { route_type: 0 }", R"(line: "6")"},
      {"selectors { agency_id: 'city' }",
       R"(company: "City"; company: "city"; line: "5"; line: "6")"},
      {"selectors { stop_id: 'a' } effect: 11", ""},
      {"selectors { }", ""}};
  for (const auto& [text, wanted] : rows) {
    AlertList alerts;
    FeedCounts counts;
    ReadAlerts(schedule, SnapshotIn(StrCat("entities { id: 'x' alert { cause: 4 ", text, "} }")),
               alerts, counts);
    std::vector<std::string> sections;
    for (const v1::Alert& alert : alerts) {
      EXPECT_EQ(alert.causes(0), "strike");
      for (const v1::Section& section : alert.sections())
        sections.push_back(section.ShortDebugString());
    }
    EXPECT_EQ(absl::StrJoin(sections, "; "), wanted) << text;
  }
}

}  // namespace
}  // namespace tapledger
