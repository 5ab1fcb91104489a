#pragma once

#include <functional>
#include <set>
#include <string>

#include "realtime/alerts.h"
#include "realtime/tracker.h"
#include "tapledger/client.h"

namespace tapledger {

// Keeps a server up to date with one feed's messages. It keeps nothing on disk: the server stores
// each value once, so after a restart the next message is simply sent whole. What could not be sent
// waits here, and goes with the next Send.
class Reporter {
 public:
  using Warn = std::function<void(string_view)>;

  // `client` must outlive it.
  Reporter(const Client& client, std::string feed, Schedule schedule, Warn warn)
      : client_(client),
        feed_(std::move(feed)),
        schedule_(std::move(schedule)),
        warn_(std::move(warn)) {}

  // Takes over a new edition of the timetable.
  void SetSchedule(Schedule schedule);

  void TakeTripUpdates(const rt::Snapshot& snapshot, Instant time);
  // The alerts of `snapshot` are all that the feed has, unless it has none `with_updates`: a source
  // of trip updates need not carry them.
  void TakeAlerts(const rt::Snapshot& snapshot, Instant time, bool with_updates);
  // Says that the last alerts still hold at that time.
  void RenewAlerts(Instant time);

  // With `exact`, it also sends the small changes that it would hold back.
  absl::Status Send(bool exact);

  FeedCounts& counts() { return counts_; }

 private:
  absl::Status SendTimetable(Date date, bool even_if_empty);
  absl::Status SendReports(bool exact);
  absl::Status SendAlerts();
  void WarnOfUnknown(string_view what,
                     const google::protobuf::RepeatedPtrField<std::string>& names);

  const Client& client_;
  const std::string feed_;
  Schedule schedule_;
  const Warn warn_;
  FeedCounts counts_;
  std::set<std::string> warned_of_;

  Tracker tracker_;
  // The dates whose timetable the server has, and those that have no services.
  std::set<Date> planned_;
  std::set<Date> empty_;
  Minutes fresh_within_{};
  Instant message_time_;
  Instant sent_time_;

  v1::ReportAlertsRequest alerts_;
  bool alerts_due_ = false;
};

}  // namespace tapledger
