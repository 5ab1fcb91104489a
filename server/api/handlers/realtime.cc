#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/timetable_fields.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/network/exclusion_store.h"
#include "server/engine/schema/network/timetable_store.h"

namespace tapledger {
namespace {

// It becomes part of keys, and a metric's label.
absl::Status CheckPlainName(string_view field, const std::string& name) {
  const bool plain = std::all_of(name.begin(), name.end(), [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) || c == '-' || c == '_';
  });
  if (plain && name.size() <= 32) return absl::OkStatus();
  return InvalidField(field, "is up to 32 lower-case letters, digits, dashes and underscores");
}

absl::Status CheckIdLength(string_view field, const std::string& id) {
  constexpr size_t kMaxBytes = 128;
  if (id.size() <= kMaxBytes) return absl::OkStatus();
  return InvalidField(field, StrCat(Quoted(id), " is over ", kMaxBytes, " bytes"));
}

template <typename Request>
absl::Status CheckFeedId(const Request& request) {
  return CheckPlainName("feed_id", request.feed_id());
}

// A time far ahead would make every later message an older one.
absl::Status CheckNotAhead(Backend& backend, string_view field, Instant time) {
  if (backend.engine().manual_clock() || time <= WallClock() + kMaxFuture) return absl::OkStatus();
  return InvalidField(field, "is over an hour ahead of the server's clock");
}

Link LinkOf(const v1::Link& from) {
  constexpr uint32_t kLongestWalk = 86'400;
  return {static_cast<LinkKind>(from.kind()),
          absl::AsciiStrToLower(from.from_stop()),
          absl::AsciiStrToLower(from.to_stop()),
          std::chrono::seconds(std::min(from.seconds(), kLongestWalk)),
          absl::AsciiStrToLower(from.from_line()),
          absl::AsciiStrToLower(from.to_line()),
          absl::AsciiStrToLower(from.from_trip()),
          absl::AsciiStrToLower(from.to_trip())};
}

absl::Status PutTimetable(Backend& backend, const v1::PutTimetableRequest& request,
                          v1::PutTimetableResponse& response) {
  TL_RETURN_IF_ERROR(CheckPlainName("edition", request.edition()));
  if (request.part() > request.part_count() || request.part_count() > 100'000) {
    return InvalidField("part", "is from 1 to part_count, which is at most 100000");
  }
  const EditionId id{request.feed_id(), DateOf(request.service_date()), request.edition()};
  std::vector<Service> services;
  for (const v1::Service& from : request.services()) {
    TL_RETURN_IF_ERROR(CheckIdLength("services", from.service_id()));
    TL_ASSIGN_OR_RETURN(services.emplace_back(), ServiceOf(from));
    services.back().live = true;
    if (services.back().date != id.date) {
      return InvalidField("services", StrCat(Quoted(from.service_id()), " has another date"));
    }
  }
  std::vector<Link> links;
  for (const v1::Link& link : request.links()) links.push_back(LinkOf(link));
  TimetablePart part;
  UnknownNames unknown;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    const Tariff& tariff = snapshot.tariffs().At(snapshot.calendar().StartOf(id.date));
    for (int i = 0; i < request.services_size(); ++i) {
      unknown.CheckService(tariff, request.services(i), services[i]);
    }
    part = MakeTimetablePart(tariff, services, links);
    return absl::OkStatus();
  }));
  return RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
    unknown.CopyCompanies(response.mutable_unknown_companies());
    unknown.CopyStops(response.mutable_unknown_stations());
    return StoreTimetablePart(transaction, id, request.part(), request.part_count(), part);
  });
}

absl::Status GetTimetable(Transaction& snapshot, const v1::GetTimetableRequest& request,
                          v1::GetTimetableResponse& response) {
  const Date date = DateOf(request.service_date());
  response.set_edition(EditionOf(snapshot.store(), request.feed_id(), date));
  response.set_fresh_minutes(
      static_cast<int32_t>(StrictestFreshness(snapshot.tariffs(), date).count()));
  return absl::OkStatus();
}

absl::StatusOr<NamedReport> ReportOf(const v1::ServiceReport& from) {
  TL_RETURN_IF_ERROR(CheckIdLength("reports", from.service_id()));
  NamedReport named{DateOf(from.service_date()),
                    from.service_id(),
                    {.seen = TimeOf(from.observe_time()), .cancelled = from.cancelled()}};
  const Service of_date{.date = named.date};
  for (const v1::CallReport& it : from.calls()) {
    const CallReport& call = named.report.calls.emplace_back(CallReport{
        it.sequence(), TimeOf(it.arrival_time()), TimeOf(it.departure_time()), it.skipped(),
        from.has_added() ? absl::AsciiStrToLower(it.station()) : "", it.arrival_inferred()});
    if (!of_date.CanRunAt(call.arrival) || !of_date.CanRunAt(call.departure)) {
      return InvalidField("reports", StrCat("service ", Quoted(named.service_id),
                                            " has a time over a week from its date"));
    }
  }
  if (from.has_added()) {
    Service& added = named.report.added.emplace_back();
    TL_ASSIGN_OR_RETURN(added, ServiceOf(from.added()));
    added.id = named.service_id;
    added.date = named.date;
  }
  return named;
}

absl::Status ReportServices(Backend& backend, const v1::ReportServicesRequest& request,
                            v1::ReportServicesResponse& response) {
  const Instant message_time = TimeOf(request.message_time());
  TL_RETURN_IF_ERROR(CheckNotAhead(backend, "message_time", message_time));
  std::vector<NamedReport> reports;
  for (const v1::ServiceReport& from : request.reports()) {
    TL_RETURN_IF_ERROR(CheckNotAhead(backend, "observe_time", TimeOf(from.observe_time())));
    TL_ASSIGN_OR_RETURN(reports.emplace_back(), ReportOf(from));
  }
  return RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
    uint32_t changed = 0;
    Verdict verdict =
        StoreReports(transaction, request.feed_id(), message_time, std::move(reports), changed);
    response.set_changed_count(changed);
    return verdict;
  });
}

// Keeps each section on a line to the operator whose line that is in this feed.
void NameOperatorsOfLines(const Tariff& tariff, const v1::Alert& from, Alert& alert) {
  std::map<std::string, std::string> operators;
  for (const v1::AlertLine& it : from.lines()) {
    const Service service{.company = absl::AsciiStrToLower(it.company()),
                          .calls = {{absl::AsciiStrToLower(it.stop())}},
                          .line = absl::AsciiStrToLower(it.line()),
                          .agency = absl::AsciiStrToLower(it.agency())};
    if (const Operator* op = OperatorOf(tariff, service)) operators[service.line] = op->id;
  }
  for (Section& section : alert.sections) {
    if (section.company.empty()) section.company = operators[section.line];
  }
}

absl::Status ReportAlerts(Backend& backend, const v1::ReportAlertsRequest& request,
                          v1::ReportAlertsResponse& response) {
  const Instant message_time = TimeOf(request.message_time());
  TL_RETURN_IF_ERROR(CheckNotAhead(backend, "message_time", message_time));
  // Each period becomes an exclusion, with all the alert's sections.
  constexpr size_t kMaxSectionsInAll = 200'000;
  size_t sections = 0;
  std::vector<Alert> alerts;
  for (const v1::Alert& from : request.alerts()) {
    TL_RETURN_IF_ERROR(CheckIdLength("alerts", from.alert_id()));
    Alert& alert = alerts.emplace_back(Alert{.id = from.alert_id(),
                                             .causes = {from.causes().begin(), from.causes().end()},
                                             .description = from.description(),
                                             .sections = SectionsOf(from.sections())});
    for (const v1::AlertPeriod& it : from.periods()) {
      alert.periods.push_back({TimeOf(it.start_time()), TimeOf(it.end_time())});
    }
    sections += alert.sections.size() * std::max<size_t>(alert.periods.size(), 1);
  }
  if (sections > kMaxSectionsInAll) {
    return InvalidField("alerts",
                        StrCat("have over ", kMaxSectionsInAll, " sections in all periods"));
  }
  return RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
    for (int i = 0; i < request.alerts_size(); ++i) {
      NameOperatorsOfLines(transaction.tariffs().At(message_time), request.alerts(i), alerts[i]);
    }
    UnknownNames unknown;
    for (const Alert* alert : StoreAlerts(transaction, request.feed_id(), message_time, alerts,
                                          request.with_trip_updates())) {
      response.set_exclusion_count(response.exclusion_count() + 1);
      for (const Section& section : alert->sections) {
        for (const std::string& stop : section.stations) {
          unknown.CheckStop(transaction.tariffs().At(message_time), stop);
        }
      }
    }
    unknown.CopyStops(response.mutable_unknown_stations());
    return Verdict();
  });
}

absl::Status ListFeeds(Transaction& snapshot, const v1::ListFeedsRequest& request,
                       v1::ListFeedsResponse& response) {
  return Pager(request, response).List(snapshot.store(), listings::Feeds(), [&](const Feed& feed) {
    v1::Feed* out = response.add_feeds();
    out->set_feed_id(feed.id);
    if (IsSet(feed.message_time)) SetTime(feed.message_time, out->mutable_message_time());
    if (IsSet(feed.alerts_time)) SetTime(feed.alerts_time, out->mutable_alerts_time());
  });
}

Verdict HandleRetireFeed(Transaction& transaction, const v1::RetireFeedRequest& request,
                         v1::RetireFeedResponse& /*response*/) {
  if (RetireFeed(transaction.store(), request.feed_id())) return {};
  return Refuse(Outcome::kNotFound, "D6", "there is no such feed");
}

}  // namespace

void AddRealtimeHandlers(Handlers& handlers) {
  handlers.AddAll(CheckFeedId<v1::PutTimetableRequest>, CheckFeedId<v1::GetTimetableRequest>,
                  CheckFeedId<v1::ReportServicesRequest>, CheckFeedId<v1::ReportAlertsRequest>,
                  CheckFeedId<v1::RetireFeedRequest>, GetTimetable, ListFeeds, HandleRetireFeed);
  // These must not queue behind a backup, as a refund may be waiting for them.
  handlers.AddClaimTask(PutTimetable);
  handlers.AddClaimTask(ReportServices);
  handlers.AddClaimTask(ReportAlerts);
}

}  // namespace tapledger
