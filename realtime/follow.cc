#include "realtime/follow.h"

#include <algorithm>
#include <filesystem>
#include <optional>

#include "codec/digest.h"
#include "common/log.h"
#include "realtime/reporter.h"
#include "server/tariff/terms.h"

namespace tapledger {
namespace {

using Steady = std::chrono::steady_clock;

// After failures in a row, the wait doubles up to this many intervals.
constexpr int kLongestBackoff = 8;
// A feed counts as stalled after this many polls that brought nothing new.
constexpr int kPollsToStall = 4;
constexpr Minutes kLogEvery{15};

absl::StatusOr<Schedule> ReadScheduleAt(const std::string& path) {
  TL_ASSIGN_OR_RETURN(const GtfsFolder folder, GtfsFolder::OpenPath(path));
  return Schedule::Read(folder, LogFileWarning);
}

// Changes when the timetable is replaced.
std::filesystem::file_time_type StampOf(const std::filesystem::path& gtfs) {
  std::error_code ignored;
  return last_write_time(is_directory(gtfs, ignored) ? gtfs / "stop_times.txt" : gtfs, ignored);
}

std::string FeedIdOf(const Schedule& schedule) {
  const Schedule::Agency& agency = schedule.agencies.items.front();
  const std::string name = agency.name.empty() ? agency.id : agency.name;
  std::string id = Folded(name);
  std::erase_if(id, [](char c) { return (c & 0x80) != 0; });
  return id.empty() ? StrCat("feed-", absl::Hex(Checksum(name))) : id.substr(0, 32);
}

// One source, and how it has fared.
struct Polled {
  std::unique_ptr<MessageSource> source;
  bool has_trip_updates = false;
  // The alerts are read from it, though it may have been given only for its trip updates.
  bool has_alerts = false;
  std::optional<uint64_t> digest;
  int failures = 0;
  int idle_polls = 0;
  Steady::time_point due;
};

class Follower {
 public:
  Follower(const FollowOptions& options, Reporter& reporter, std::vector<Polled> sources)
      : options_(options),
        reporter_(reporter),
        sources_(std::move(sources)),
        stamp_(StampOf(options.gtfs)) {}

  absl::Status RunOnce() {
    absl::Status status;
    for (Polled& polled : sources_) status.Update(Poll(polled));
    status.Update(reporter_.Send(true));
    return status;
  }

  absl::Status Run() {
    auto logged = Steady::now();
    const bool recorded = std::all_of(sources_.begin(), sources_.end(),
                                      [](const Polled& it) { return it.source->recorded(); });
    while (!options_.source.stopping()) {
      if (!recorded) TakeNewSchedule();
      const Steady::time_point next = PollDueSources();
      const Polled& updates = sources_.back();
      const absl::Status sent =
          reporter_.Send(updates.failures > 0 || updates.idle_polls >= kPollsToStall);
      if (absl::IsPermissionDenied(sent) || absl::IsUnimplemented(sent)) return sent;
      if (recorded && !sent.ok()) return sent;
      if (!sent.ok())
        Log(Level::kWarning, "the server did not take the feed", {{"error", Message(sent)}});
      if (next == Steady::time_point::max()) break;
      if (!recorded && Steady::now() - logged >= kLogEvery) {
        logged = Steady::now();
        Log(Level::kInfo, "following", {{"since_start", DescribeCounts(reporter_.counts())}});
      }
      if (next > Steady::now()) options_.wait(ceil<Duration>(next - Steady::now()));
    }
    return reporter_.Send(true);
  }

 private:
  // Returns when the next poll is due.
  Steady::time_point PollDueSources() {
    Steady::time_point next = Steady::time_point::max();
    for (Polled& polled : sources_) {
      const Steady::time_point start = Steady::now();
      if (polled.due <= start && !polled.source->ended()) {
        const absl::Status status = Poll(polled);
        polled.failures = status.ok() ? 0 : std::min(polled.failures + 1, kLongestBackoff);
        const Duration pause =
            std::max(options_.interval * std::min(1 << polled.failures, kLongestBackoff),
                     polled.source->retry_after());
        if (!polled.source->recorded()) polled.due = (status.ok() ? start : Steady::now()) + pause;
        if (!status.ok() && !options_.source.stopping()) {
          Log(Level::kWarning, "a message of the feed could not be read",
              {{"error", Message(status)}});
        }
      }
      if (!polled.source->ended()) next = std::min(next, polled.due);
    }
    return next;
  }

  absl::Status Poll(Polled& polled) {
    TL_ASSIGN_OR_RETURN(const std::optional<std::string> bytes, polled.source->Fetch());
    const bool manual = IsSet(options_.manual_clock);
    if (!bytes || Checksum(*bytes) == polled.digest) {
      polled.idle_polls = std::min(polled.idle_polls + 1, kPollsToStall);
      if (polled.has_alerts && !manual && !polled.source->recorded())
        reporter_.RenewAlerts(WallClock());
      return absl::OkStatus();
    }
    absl::Status status = ParseSnapshot(*bytes, snapshot_);
    Instant time = FromUnixSeconds(snapshot_.header().timestamp());
    if (status.ok() && !IsSet(time) && snapshot_.header().timestamp() != 0) {
      status = Invalid("its timestamp ", snapshot_.header().timestamp(), " is no time in seconds");
    }
    if (!IsSet(time)) time = manual ? options_.manual_clock : WallClock();
    if (status.ok() && !manual && time > WallClock() + kMaxFuture) {
      status = Invalid("its timestamp is over an hour ahead of the clock");
    }
    if (!status.ok()) {
      polled.source->Discard();
      return Within(polled.source->Shown(), status);
    }
    polled.digest = Checksum(*bytes);
    polled.idle_polls = 0;
    ++reporter_.counts().messages;
    if (polled.has_alerts) reporter_.TakeAlerts(snapshot_, time, options_.alerts.empty());
    if (polled.has_trip_updates) reporter_.TakeTripUpdates(snapshot_, time);
    return absl::OkStatus();
  }

  void TakeNewSchedule() {
    const auto stamp = StampOf(options_.gtfs);
    if (std::exchange(stamp_, stamp) == stamp) return;
    absl::StatusOr<Schedule> schedule = ReadScheduleAt(options_.gtfs);
    if (!schedule.ok()) {
      return Log(Level::kWarning, "the new timetable cannot be read, so the last one stays",
                 {{"error", Message(schedule.status())}});
    }
    reporter_.SetSchedule(*std::move(schedule));
    Log(Level::kInfo, "took up a new timetable");
  }

  const FollowOptions& options_;
  Reporter& reporter_;
  // That of the trip updates comes last.
  std::vector<Polled> sources_;
  std::filesystem::file_time_type stamp_;
  // Kept, so that each message reuses the memory of the last.
  rt::Snapshot snapshot_;
};

std::string Counted(uint64_t count, string_view noun) {
  return StrCat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace

absl::StatusOr<FeedCounts> FollowFeed(const Client& client, const FollowOptions& options) {
  std::vector<Polled> sources;
  const bool one_address = options.alerts == options.trip_updates;
  if (!options.alerts.empty() && !one_address) {
    TL_ASSIGN_OR_RETURN(auto source, MessageSource::Open(options.alerts, options.source));
    sources.push_back({.source = std::move(source), .has_alerts = true});
  }
  if (!options.trip_updates.empty()) {
    TL_ASSIGN_OR_RETURN(auto source, MessageSource::Open(options.trip_updates, options.source));
    sources.push_back({.source = std::move(source),
                       .has_trip_updates = true,
                       .has_alerts = one_address || options.alerts.empty()});
  }
  if (sources.empty()) return Invalid("give --trip-updates, --alerts or both");
  TL_ASSIGN_OR_RETURN(Schedule schedule, ReadScheduleAt(options.gtfs));
  const std::string feed = options.feed.empty() ? FeedIdOf(schedule) : options.feed;
  // A name that the server will not take must not be tried for ever.
  v1::GetTimetableRequest trial;
  trial.set_feed_id(feed);
  trial.set_service_date(FormatDate(schedule.calendar.DateOf(WallClock())));
  TL_RETURN_IF_ERROR(client.Call<v1::GetTimetableResponse>(trial).status());
  Reporter reporter(client, feed, std::move(schedule), [](string_view cause) {
    Log(Level::kWarning, "the feed needs a look", {{"cause", std::string(cause)}});
  });
  Follower follower(options, reporter, std::move(sources));
  TL_RETURN_IF_ERROR(options.once ? follower.RunOnce() : follower.Run());
  return reporter.counts();
}

std::string DescribeCounts(const FeedCounts& counts) {
  std::string text =
      StrCat(Counted(counts.messages, "message"), " with ", Counted(counts.trips, "trip"), ": ",
             counts.in_timetable, " found in the timetable, ", counts.added, " added and ",
             counts.cancelled, " cancelled. ", Counted(counts.changed, "report"), " had news.");
  if (counts.alerts > 0) {
    StrAppend(&text, " ", Counted(counts.alerts, "alert"), ", of which ", counts.exclusions,
              " now rule out a delay refund.");
  }
  for (const auto& [what, mismatch] : counts.mismatches) {
    StrAppend(&text, "\nNot matched, ", Counted(mismatch.count, "time"), ": ", what, ", such as ",
              mismatch.example, ".");
  }
  return text;
}

std::string CountsAsJson(const FeedCounts& counts) {
  std::string json = "{";
  for (const auto& [name, count] :
       {std::pair("messages", counts.messages), std::pair("trips", counts.trips),
        std::pair("in_timetable", counts.in_timetable), std::pair("added", counts.added),
        std::pair("cancelled", counts.cancelled), std::pair("changed", counts.changed),
        std::pair("alerts", counts.alerts), std::pair("exclusions", counts.exclusions)}) {
    StrAppend(&json, JsonString(name), ":", count, ",");
  }
  json += R"("mismatches":{)";
  const char* separator = "";
  for (const auto& [what, mismatch] : counts.mismatches) {
    StrAppend(&json, std::exchange(separator, ","), JsonString(what), ":", mismatch.count);
  }
  return json + "}}";
}

}  // namespace tapledger
