#include "realtime/tracker.h"

#include <algorithm>
#include <tuple>

#include "proto/wire.h"

namespace tapledger {
namespace {

void AddCallReport(const CallReport& call, v1::ServiceReport& report) {
  v1::CallReport* out = report.add_calls();
  out->set_sequence(call.sequence);
  if (!call.station.empty()) out->set_station(call.station);
  out->set_skipped(call.skipped);
  out->set_arrival_inferred(call.arrival_inferred);
  if (IsSet(call.arrival)) SetTime(call.arrival, out->mutable_arrival_time());
  if (IsSet(call.departure)) SetTime(call.departure, out->mutable_departure_time());
}

}  // namespace

void Tracker::Take(std::vector<RunUpdate> updates, Instant message_time) {
  ++message_;
  for (RunUpdate& update : updates) {
    Run& run = runs_[{update.date, std::move(update.service_id)}];
    if (message_time < run.message_time) continue;
    run.added = std::move(update.added);
    run.cancelled = update.cancelled;
    run.message_time = message_time;
    run.message = message_;
    for (CallUpdate& it : update.calls) {
      const auto key = [](const CallReport& call) { return std::tie(call.sequence, call.station); };
      auto at = std::partition_point(run.calls.begin(), run.calls.end(), [&](const Call& call) {
        return key(call.latest.call) < key(it.call);
      });
      if (at == run.calls.end() || key(at->latest.call) != key(it.call)) {
        if (run.calls.size() == kMaxItems) continue;
        at = run.calls.insert(at, Call());
      }
      at->message = message_;
      Sighting sighting{std::move(it.call), update.seen};
      if (update.seen < at->latest.seen || sighting.Forgets(at->latest)) continue;
      at->latest = std::move(sighting);
      at->planned_arrival = it.planned_arrival;
      at->planned_departure = it.planned_departure;
    }
  }
}

bool Tracker::IsDue(const Call& call, Duration fresh_within, bool exact) const {
  if (!call.sent) return true;
  if (!call.latest.Supersedes(*call.sent, fresh_within)) return false;
  const CallReport& now = call.latest.call;
  const CallReport& was = call.sent->call;
  if (exact || call.message != message_ || now.skipped != was.skipped) return true;
  const bool fresh = call.latest.IsFresh(fresh_within);
  if (fresh != call.sent->IsFresh(fresh_within)) return true;
  const auto moved = [&](Instant from, Instant to, Instant planned) {
    return fresh ? floor<Minutes>(from - planned) != floor<Minutes>(to - planned)
                 : abs(to - from) >= Minutes(2);
  };
  return moved(was.arrival, now.arrival, call.planned_arrival) ||
         moved(was.departure, now.departure, call.planned_departure);
}

std::vector<v1::ServiceReport> Tracker::Unsent(Duration fresh_within, bool exact) {
  std::vector<v1::ServiceReport> reports;
  for (auto& item : runs_) {
    const auto& key = item.first;
    Run& run = item.second;
    // The calls that were last seen at one time go in one report.
    std::map<Instant, v1::ServiceReport> by_time;
    for (Call& call : run.calls) {
      call.sending = IsDue(call, fresh_within, exact);
      if (call.sending) AddCallReport(call.latest.call, by_time[call.latest.seen]);
    }
    // After a restart it is not known whether the server takes the run for cancelled.
    if (run.sent_cancelled != run.cancelled) by_time[run.message_time];
    for (auto& [seen, report] : by_time) {
      report.set_service_id(key.second);
      report.set_service_date(FormatDate(key.first));
      SetTime(seen, report.mutable_observe_time());
      report.set_cancelled(run.cancelled);
      if (run.added != nullptr) *report.mutable_added() = *run.added;
      reports.push_back(std::move(report));
    }
  }
  return reports;
}

void Tracker::MarkSent() {
  std::erase_if(runs_, [&](const auto& it) { return it.second.message != message_; });
  for (auto& [key, run] : runs_) {
    run.sent_cancelled = run.cancelled;
    std::erase_if(run.calls, [&](const Call& call) { return call.message != message_; });
    for (Call& call : run.calls) {
      if (call.sending) call.sent = call.latest;
    }
  }
}

void Tracker::ForgetSent() {
  for (auto& [key, run] : runs_) {
    run.sent_cancelled.reset();
    for (Call& call : run.calls) call.sent.reset();
  }
}

}  // namespace tapledger
