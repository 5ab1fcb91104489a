#include "server/api/timetable_fields.h"

#include "absl/strings/ascii.h"
#include "server/api/convert.h"
#include "server/api/validate.h"

namespace tapledger {
namespace {

void CopyFirstItems(const std::set<std::string>& names, Texts* out) {
  for (const std::string& name : names) {
    if (out->size() < kMaxItems) *out->Add() = name;
  }
}

}  // namespace

std::vector<std::string> InLowerCase(const Texts& texts) {
  std::vector<std::string> lower;
  for (const std::string& text : texts) lower.push_back(absl::AsciiStrToLower(text));
  return lower;
}

absl::StatusOr<Service> ServiceOf(const v1::Service& from) {
  Service service{.id = from.service_id(),
                  .date = DateOf(from.service_date()),
                  .company = absl::AsciiStrToLower(from.company()),
                  .train = from.train(),
                  .line = absl::AsciiStrToLower(from.line()),
                  .trip = absl::AsciiStrToLower(from.trip()),
                  .agency = absl::AsciiStrToLower(from.agency()),
                  .block = from.block(),
                  .by_headway = from.by_headway()};
  for (const v1::ServiceCall& call : from.calls()) {
    const auto passing = [](const v1::Passing& it) {
      return Passing{TimeOf(it.planned_time()), Minutes(it.delay_minutes()), it.cancelled()};
    };
    const ServiceCall& added = service.calls.emplace_back(ServiceCall{
        absl::AsciiStrToLower(call.station()), passing(call.arrival()), passing(call.departure()),
        call.sequence(), call.no_boarding(), call.no_alighting()});
    for (const Instant time : {added.arrival.planned, added.departure.planned}) {
      if (!service.CanRunAt(time)) {
        return InvalidField("services", StrCat("service ", Quoted(service.id),
                                               " has a time over a week from its date"));
      }
    }
  }
  return service;
}

std::vector<Section> SectionsOf(const google::protobuf::RepeatedPtrField<v1::Section>& from) {
  std::vector<Section> sections;
  for (const v1::Section& it : from) {
    sections.push_back({InLowerCase(it.stations()), absl::AsciiStrToLower(it.line()),
                        absl::AsciiStrToLower(it.trip()), absl::AsciiStrToLower(it.company()),
                        TimeOf(it.start_time()), TimeOf(it.end_time()),
                        TimeOf(it.announce_time())});
  }
  return sections;
}

void UnknownNames::CheckStop(const Tariff& tariff, const std::string& stop) {
  if (!HasStop(tariff, Name::Lower(stop))) stops_.insert(stop);
}

void UnknownNames::CheckCompany(const Tariff& tariff, const std::string& company) {
  if (!company.empty() && OperatorOfCompany(tariff, absl::AsciiStrToLower(company)) == nullptr) {
    companies_.insert(company);
  }
}

void UnknownNames::CheckService(const Tariff& tariff, const v1::Service& from,
                                const Service& service) {
  if (OperatorOf(tariff, service) == nullptr) {
    companies_.insert(from.company());
    // Its stops would only repeat that.
    return;
  }
  for (const v1::ServiceCall& call : from.calls()) CheckStop(tariff, call.station());
}

void UnknownNames::CopyStops(Texts* out) const { CopyFirstItems(stops_, out); }
void UnknownNames::CopyCompanies(Texts* out) const { CopyFirstItems(companies_, out); }

}  // namespace tapledger
