#include "realtime/day_plan.h"

#include "codec/digest.h"
#include "proto/wire.h"

namespace tapledger {
namespace {

// Small enough that taps never queue long behind one part.
constexpr size_t kCallsPerPart = 20'000;

void AddPlannedService(const Schedule& schedule, const Schedule::Trip& trip, Instant zero,
                       v1::Service& out) {
  DescribeLine(schedule, schedule.lines.items[trip.line], out);
  out.set_trip(FitText(trip.id));
  out.set_train(FitText(trip.name));
  out.set_block(FitText(trip.block));
  AddPlannedCalls(schedule, trip, zero, out);
}

// Fills one request after another.
class PartWriter {
 public:
  explicit PartWriter(DayPlan& plan) : plan_(plan) { plan_.parts.emplace_back(); }

  v1::Service& AddService(size_t calls) {
    if (calls_ > kCallsPerPart || plan_.parts.back().services_size() == kMaxItems) NextPart();
    calls_ += calls;
    ++plan_.services;
    return *plan_.parts.back().add_services();
  }

  void AddLink(const Link& link) {
    if (plan_.parts.back().links_size() == kMaxItems) NextPart();
    v1::Link* out = plan_.parts.back().add_links();
    out->set_kind(static_cast<v1::LinkKind>(link.kind));
    out->set_from_stop(FitText(link.from));
    out->set_to_stop(FitText(link.to));
    out->set_seconds(link.least.count());
    out->set_from_line(FitText(link.from_line));
    out->set_to_line(FitText(link.to_line));
    out->set_from_trip(FitText(link.from_trip));
    out->set_to_trip(FitText(link.to_trip));
  }

 private:
  void NextPart() {
    plan_.parts.emplace_back();
    calls_ = 0;
  }

  DayPlan& plan_;
  size_t calls_ = 0;
};

}  // namespace

void AddPlannedCalls(const Schedule& schedule, const Schedule::Trip& trip, Instant zero,
                     v1::Service& out) {
  for (const Schedule::StopTime& time : trip.stops) {
    v1::ServiceCall* call = out.add_calls();
    call->set_station(FitText(schedule.stops.items[time.stop].id));
    call->set_sequence(time.sequence);
    call->set_no_boarding(time.no_boarding);
    call->set_no_alighting(time.no_alighting);
    if (&time != &trip.stops.front()) {
      SetTime(zero + time.arrival, call->mutable_arrival()->mutable_planned_time());
    }
    if (&time != &trip.stops.back()) {
      SetTime(zero + time.departure, call->mutable_departure()->mutable_planned_time());
    }
  }
}

void DescribeLine(const Schedule& schedule, const Schedule::Line& line, v1::Service& service) {
  const Schedule::Agency& agency = schedule.agencies.items[line.agency];
  service.set_line(FitText(line.id));
  service.set_agency(FitText(agency.id));
  service.set_company(FitText(agency.name));
  if (service.company().empty())
    service.set_company(service.agency().empty() ? "unknown" : service.agency());
}

DayPlan PlanOf(const Schedule& schedule, const std::string& feed, Date date) {
  DayPlan plan;
  PartWriter writer(plan);
  const std::string written = FormatDate(date);
  const Instant zero = schedule.StartOf(date);
  for (const Schedule::Trip& trip : schedule.trips.items) {
    if (!schedule.RunsOn(trip, date)) continue;
    const auto add = [&](std::optional<Seconds> start, bool by_headway) {
      v1::Service& service = writer.AddService(trip.stops.size());
      service.set_service_id(ServiceIdOf(trip.id, start));
      service.set_service_date(written);
      service.set_by_headway(by_headway);
      AddPlannedService(schedule, trip, start ? zero + *start - trip.stops.front().departure : zero,
                        service);
    };
    if (trip.frequencies.empty()) add(std::nullopt, false);
    for (const Schedule::Frequency& it : trip.frequencies) {
      for (Seconds start = it.start; start < it.end; start += it.headway) add(start, !it.exact);
    }
  }
  for (const Schedule::Stop& stop : schedule.stops.items) {
    if (!stop.station.empty()) writer.AddLink({LinkKind::kPartOf, stop.id, stop.station});
  }
  for (const Link& link : schedule.transfers) writer.AddLink(link);

  uint64_t digest = 0;
  for (const auto& part : plan.parts) digest = Checksum(part.SerializeAsString(), digest);
  plan.edition = StrCat(absl::Hex(digest, absl::kZeroPad16));
  uint32_t number = 0;
  for (v1::PutTimetableRequest& part : plan.parts) {
    part.set_feed_id(feed);
    part.set_service_date(written);
    part.set_edition(plan.edition);
    part.set_part(++number);
    part.set_part_count(plan.parts.size());
  }
  return plan;
}

}  // namespace tapledger
