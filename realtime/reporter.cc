#include "realtime/reporter.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "proto/wire.h"
#include "realtime/day_plan.h"

namespace tapledger {
namespace {

// Small enough that taps never queue long behind one request.
constexpr int kReportsPerRequest = 500;
constexpr int kCallsPerRequest = 20'000;

// An alert without an end lasts to the end of the travel date, and so must be reported again.
constexpr Minutes kRenewAlertsAfter{10};

absl::Status RefusalOf(const v1::Result& result) {
  if (result.outcome() == v1::OUTCOME_OK) return absl::OkStatus();
  return absl::FailedPreconditionError(result.reason());
}

}  // namespace

void Reporter::SetSchedule(Schedule schedule) {
  schedule_ = std::move(schedule);
  planned_.clear();
  empty_.clear();
}

void Reporter::TakeTripUpdates(const rt::Snapshot& snapshot, Instant time) {
  tracker_.Take(ReadTripUpdates(schedule_, snapshot, time, counts_), time);
  message_time_ = std::max(message_time_, time);
}

void Reporter::TakeAlerts(const rt::Snapshot& snapshot, Instant time, bool with_updates) {
  alerts_.set_with_trip_updates(with_updates);
  v1::ReportAlertsRequest now = alerts_;
  now.clear_alerts();
  ReadAlerts(schedule_, snapshot, *now.mutable_alerts(), counts_);
  const bool changed =
      !alerts_.has_message_time() || now.SerializeAsString() != alerts_.SerializeAsString();
  if (!changed) return RenewAlerts(time);
  SetTime(std::max(time, TimeOf(alerts_.message_time())), now.mutable_message_time());
  alerts_ = std::move(now);
  alerts_due_ = true;
}

void Reporter::RenewAlerts(Instant time) {
  if (alerts_due_ || alerts_.alerts().empty() ||
      time - TimeOf(alerts_.message_time()) < kRenewAlertsAfter)
    return;
  SetTime(time, alerts_.mutable_message_time());
  alerts_due_ = true;
}

absl::Status Reporter::Send(bool exact) {
  // The alerts go first, or a refund could be paid that one of them rules out.
  absl::Status status = SendAlerts();
  if (!status.ok() && !absl::IsInvalidArgument(status)) return status;
  if (IsSet(message_time_)) status.Update(SendReports(exact));
  return status;
}

absl::Status Reporter::SendTimetable(Date date, bool even_if_empty) {
  if (planned_.contains(date) || (empty_.contains(date) && !even_if_empty)) return absl::OkStatus();
  v1::GetTimetableRequest question;
  question.set_feed_id(feed_);
  question.set_service_date(FormatDate(date));
  TL_ASSIGN_OR_RETURN(const auto stored, client_.Call<v1::GetTimetableResponse>(question));
  fresh_within_ = Minutes(stored.fresh_minutes());
  const Date today = schedule_.calendar.DateOf(message_time_);
  // A day that has passed was run by the timetable of that day.
  if (!stored.edition().empty() && date < today) {
    planned_.insert(date);
    return absl::OkStatus();
  }
  DayPlan plan = PlanOf(schedule_, feed_, date);
  if (plan.services == 0 && date == today && !empty_.contains(date)) {
    warn_(StrCat("the timetable has no trips on ", FormatDate(date)));
  }
  if (plan.services == 0 && stored.edition().empty() && !even_if_empty) {
    empty_.insert(date);
    return absl::OkStatus();
  }
  if (plan.edition != stored.edition() && (plan.services > 0 || stored.edition().empty())) {
    v1::PutTimetableResponse all;
    for (v1::PutTimetableRequest& part : plan.parts) {
      part.set_request_id(NewRequestId());
      TL_ASSIGN_OR_RETURN(const auto answer, client_.Call<v1::PutTimetableResponse>(part));
      TL_RETURN_IF_ERROR(RefusalOf(answer.result()));
      all.MergeFrom(answer);
    }
    WarnOfUnknown(
        "no operator of the tariff is known by these names or lines, so their trips "
        "decide no claim",
        all.unknown_companies());
    WarnOfUnknown("the tariff does not have these stops", all.unknown_stations());
  }
  planned_.insert(date);
  return absl::OkStatus();
}

absl::Status Reporter::SendReports(bool exact) {
  // A night service is filed under the day before, and a late route may go on into the next day.
  const Calendar& calendar = schedule_.calendar;
  for (const Instant time : {message_time_ - Hours(12), message_time_, message_time_ + Hours(6)}) {
    TL_RETURN_IF_ERROR(SendTimetable(calendar.DateOf(time), false));
  }
  std::vector<v1::ServiceReport> reports = tracker_.Unsent(fresh_within_, exact);
  std::set<std::string> dates;
  for (const v1::ServiceReport& report : reports) dates.insert(report.service_date());
  for (const std::string& date : dates)
    TL_RETURN_IF_ERROR(SendTimetable(ParseDate(date).value(), true));

  absl::Status refused;
  for (size_t next = 0; next < reports.size() || sent_time_ != message_time_;) {
    v1::ReportServicesRequest request;
    request.set_request_id(NewRequestId());
    request.set_feed_id(feed_);
    SetTime(message_time_, request.mutable_message_time());
    for (int calls = 0; next < reports.size() && request.reports_size() < kReportsPerRequest &&
                        calls < kCallsPerRequest;) {
      calls += reports[next].calls_size();
      *request.add_reports() = std::move(reports[next++]);
    }
    const auto answer = client_.Call<v1::ReportServicesResponse>(request);
    if (absl::IsInvalidArgument(answer.status())) {
      // It would be refused for ever, and hold up all that follows.
      refused = answer.status();
    } else if (!answer.ok()) {
      return answer.status();
    } else if (answer->result().outcome() != v1::OUTCOME_OK) {
      // The server has been restored to a time before it had the timetable.
      planned_.clear();
      tracker_.ForgetSent();
      alerts_due_ = alerts_.has_message_time();
      return RefusalOf(answer->result());
    } else {
      counts_.changed += answer->changed_count();
    }
    sent_time_ = message_time_;
  }
  tracker_.MarkSent();
  return refused;
}

absl::Status Reporter::SendAlerts() {
  if (!alerts_due_) return absl::OkStatus();
  alerts_.set_request_id(NewRequestId());
  alerts_.set_feed_id(feed_);
  const auto answer = client_.Call<v1::ReportAlertsResponse>(alerts_);
  alerts_due_ = !answer.ok() && !absl::IsInvalidArgument(answer.status());
  if (!answer.ok()) return answer.status();
  counts_.exclusions = answer->exclusion_count();
  WarnOfUnknown("the tariff does not have these stops of alerts", answer->unknown_stations());
  return absl::OkStatus();
}

void Reporter::WarnOfUnknown(string_view what,
                             const google::protobuf::RepeatedPtrField<std::string>& names) {
  constexpr size_t kMaxShown = 10;
  std::vector<std::string> shown;
  size_t count = 0;
  for (const std::string& name : names) {
    if (warned_of_.insert(StrCat(what, name)).second && ++count <= kMaxShown)
      shown.push_back(Quoted(name));
  }
  if (count == 0) return;
  warn_(StrCat(what, ": ", absl::StrJoin(shown, ", "),
               count > kMaxShown ? StrCat(" and ", count - kMaxShown, " more") : ""));
}

}  // namespace tapledger
