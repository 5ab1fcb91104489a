#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/timetable_fields.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/network/exclusion_store.h"
#include "server/engine/schema/network/timetable_store.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger {
namespace {

absl::Status ImportServices(Backend& backend, const v1::ImportServicesRequest& request,
                            v1::ImportServicesResponse& response) {
  std::vector<Service> services;
  for (const v1::Service& service : request.services()) {
    TL_ASSIGN_OR_RETURN(services.emplace_back(), ServiceOf(service));
  }
  std::vector<Date> complete;
  for (const std::string& date : request.complete_dates()) complete.push_back(DateOf(date));
  UnknownNames unknown;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    const auto tariff_of = [&](Date date) -> const Tariff& {
      return snapshot.tariffs().At(snapshot.calendar().StartOf(date));
    };
    for (int i = 0; i < request.services_size(); ++i) {
      unknown.CheckService(tariff_of(services[i].date), request.services(i), services[i]);
    }
    for (const std::string& company : request.complete_companies()) {
      if (!complete.empty()) unknown.CheckCompany(tariff_of(complete[0]), company);
    }
    return absl::OkStatus();
  }));
  TL_RETURN_IF_ERROR(
      RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
        StoreServices(transaction, services, complete, InLowerCase(request.complete_companies()));
        unknown.CopyCompanies(response.mutable_unknown_companies());
        unknown.CopyStops(response.mutable_unknown_stations());
        return Verdict();
      }));
  if (complete.empty()) return absl::OkStatus();
  backend.Nudge();
  return backend.DecideWaitingClaims();
}

absl::Status CheckExclusions(const v1::PutExclusionsRequest& request) {
  for (const v1::Exclusion& it : request.exclusions()) {
    if (!it.has_start_time() || TimeOf(it.end_time()) <= TimeOf(it.start_time())) {
      return InvalidField("exclusions", StrCat(Quoted(it.exclusion_id()),
                                               " needs a start_time and a later end_time"));
    }
  }
  return absl::OkStatus();
}

Verdict PutExclusions(Transaction& transaction, const v1::PutExclusionsRequest& request,
                      v1::PutExclusionsResponse& response) {
  UnknownNames unknown;
  for (const v1::Exclusion& it : request.exclusions()) {
    const Tariff& tariff = transaction.tariffs().At(TimeOf(it.start_time()));
    for (const std::string& stop : it.stations()) unknown.CheckStop(tariff, stop);
    for (const v1::Section& section : it.sections()) {
      for (const std::string& stop : section.stations()) unknown.CheckStop(tariff, stop);
      unknown.CheckCompany(tariff, section.company());
    }
    StoreExclusion(transaction,
                   {it.exclusion_id(), static_cast<DelayCause>(it.cause()), TimeOf(it.start_time()),
                    TimeOf(it.end_time()), InLowerCase(it.stations()), TimeOf(it.announce_time()),
                    it.description(), SectionsOf(it.sections())});
  }
  unknown.CopyStops(response.mutable_unknown_stations());
  unknown.CopyCompanies(response.mutable_unknown_companies());
  return {};
}

Verdict HandleDeleteExclusion(Transaction& transaction, const v1::DeleteExclusionRequest& request,
                              v1::DeleteExclusionResponse& /*response*/) {
  if (DeleteExclusion(transaction, request.exclusion_id())) return {};
  return Refuse(Outcome::kNotFound, "D5", "there is no such exclusion");
}

Verdict ImportDisruptions(Transaction& transaction, const v1::ImportDisruptionsRequest& request,
                          v1::ImportDisruptionsResponse& response) {
  UnknownNames unknown;
  for (const v1::Disruption& it : request.disruptions()) {
    const Disruption disruption{it.disruption_id(),
                                TimeOf(it.start_time()),
                                TimeOf(it.end_time()),
                                InLowerCase(it.stations()),
                                {it.causes().begin(), it.causes().end()}};
    if (!StoreDisruption(transaction, disruption)) continue;
    response.set_exclusion_count(response.exclusion_count() + 1);
    for (const std::string& stop : it.stations()) {
      unknown.CheckStop(transaction.tariffs().At(disruption.from), stop);
    }
  }
  unknown.CopyStops(response.mutable_unknown_stations());
  return {};
}

absl::Status ListExclusions(Transaction& snapshot, const v1::ListExclusionsRequest& request,
                            v1::ListExclusionsResponse& response) {
  return Pager(request, response)
      .List(snapshot.store(), listings::Exclusions(), [&](const Exclusion& exclusion) {
        v1::Exclusion* out = response.add_exclusions();
        out->set_exclusion_id(exclusion.id);
        out->set_cause(static_cast<v1::DelayCause>(exclusion.cause));
        SetTime(exclusion.from, out->mutable_start_time());
        SetTime(exclusion.until, out->mutable_end_time());
        out->mutable_stations()->Assign(exclusion.stations.begin(), exclusion.stations.end());
        if (IsSet(exclusion.announced)) SetTime(exclusion.announced, out->mutable_announce_time());
        out->set_description(exclusion.description);
        for (const Section& section : exclusion.sections) {
          v1::Section* added = out->add_sections();
          added->mutable_stations()->Assign(section.stations.begin(), section.stations.end());
          added->set_line(section.line);
          added->set_trip(section.trip);
          added->set_company(section.company);
          if (IsSet(section.from)) SetTime(section.from, added->mutable_start_time());
          if (IsSet(section.until)) SetTime(section.until, added->mutable_end_time());
          if (IsSet(section.announced)) SetTime(section.announced, added->mutable_announce_time());
        }
      });
}

}  // namespace

void AddTimetableHandlers(Handlers& handlers) {
  handlers.AddAll(ImportServices, CheckExclusions, PutExclusions, HandleDeleteExclusion,
                  ImportDisruptions, ListExclusions);
}

}  // namespace tapledger
