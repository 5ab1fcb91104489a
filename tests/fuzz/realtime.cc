// A message of GTFS Realtime, up to the requests that the follower makes of it.

#include <google/protobuf/text_format.h>

#include "common/check.h"
#include "realtime/alerts.h"
#include "realtime/tracker.h"
#include "server/api/validate.h"
#include "tests/fuzz/fuzz_target.h"
#include "tests/fuzz/small_feed.h"

namespace tapledger {
namespace {

const Schedule& FuzzedSchedule() {
  static const Schedule kSchedule = [] {
    const FileSet files = Unbundle(StrCat(kFeedNetwork, kFeedCalendar, kFeedTrips));
    return Schedule::Read(GtfsFolder::Find(files).value(), LogFileWarning).value();
  }();
  return kSchedule;
}

// The server refuses a request as a whole, so one such item would cost all the others in it.
void ExpectServerTakes(const Proto& item) { MustBeOk(Validate(item)); }

void FuzzRealtime(string_view input) {
  rt::Snapshot snapshot;
  const absl::Status parsed = ParseSnapshot(input, snapshot);
  TL_CHECK(IsUtf8(parsed.message()));
  const Instant time = FromUnixSeconds(snapshot.header().timestamp());
  if (!parsed.ok() || time == Instant()) return;
  FeedCounts counts;
  Tracker tracker;
  tracker.Take(ReadTripUpdates(FuzzedSchedule(), snapshot, time, counts), time);
  for (const v1::ServiceReport& report : tracker.Unsent(Minutes(5), /*exact=*/false))
    ExpectServerTakes(report);
  tracker.MarkSent();
  tracker.Take({}, time + Minutes(1));
  (void)tracker.Unsent(Minutes(5), /*exact=*/true);
  AlertList alerts;
  ReadAlerts(FuzzedSchedule(), snapshot, alerts, counts);
  for (const v1::Alert& alert : alerts) ExpectServerTakes(alert);
}

Seeds RealtimeSeeds() {
  Seeds seeds;
  for (const char* entity : {
           R"(trip_update { trip { trip_id: "day" start_date: "20240304" } timestamp: 1709535590
                stops { stop_sequence: 1 departure { delay: 300 } }
                stops { stop_id: "b" relationship: 1 }
                stops { stop_sequence: 9 arrival { time: 1709538000 } } })",
           R"(trip_update { trip { trip_id: "often" start_time: "08:20:00" } delay: 60 })",
           R"(trip_update { trip { route_id: "5" direction_id: 1 start_time: "23:50:00"
                                   start_date: "20240303" relationship: 3 } })",
           R"(trip_update { trip { trip_id: "extra" route_id: "5" relationship: 1 }
                stops { stop_id: "a" departure { time: 1709536000 } }
                stops { stop_id: "c" arrival { time: 1709537000 } } })",
           R"(trip_update { trip { trip_id: "day" relationship: 6 } delay: 120
                copy { trip_id: "again" start_date: "20240304" start_time: "09:00:00" } })",
           R"(alert { periods { start: 1709535000 end: 1709539000 } cause: 4 effect: 1
                selectors { agency_id: "city" route_type: 3 } selectors { stop_id: "hub" }
                selectors { route_id: "5" stop_id: "a" } selectors { trip { trip_id: "day" } }
                header_text { translations { text: "Strike" } }
                cause_detail { translations { text: "strike" } } })"}) {
    rt::Snapshot snapshot;
    TL_CHECK(google::protobuf::TextFormat::ParseFromString(
        StrCat(R"(header { version: "2.0" timestamp: 1709535600 } entities { id: "1" )", entity,
               "}"),
        &snapshot));
    seeds.push_back(snapshot.SerializeAsString());
  }
  return seeds;
}

const FuzzTarget kRealtime(FuzzRealtime, RealtimeSeeds);

}  // namespace
}  // namespace tapledger
