#include "server/engine/jobs/timetables.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "server/engine/schema/listings.h"
#include "server/engine/schema/network/timetable_store.h"
#include "server/rules/claims/stretch.h"

namespace tapledger {
namespace {

// Whether the service, on time or late, is under way at some time in between.
bool RunsBetween(const Service& service, Instant from, Instant until) {
  bool starts_in_time = false;
  bool lasts = false;
  for (const ServiceCall& call : service.calls) {
    const Passing& arrival = call.arrival;
    starts_in_time |= IsSet(call.departure.planned) && call.departure.planned < until;
    lasts |= std::max(arrival.planned + std::clamp(arrival.delay, Minutes(), kMaxDelay),
                      arrival.reported) >= from;
  }
  return starts_in_time && lasts;
}

// Why the operator's times of that date cannot be used yet; empty if they can.
std::string WhyNotIn(storage::Reader& store, const Operator& op, TravelDate date) {
  const ServiceDay day = LoadServiceDay(store, date);
  if (SourceOf(day, op) != TimesSource::kNone) return "";
  const std::string times = StrCat("the realised times of ", FormatDate(date));
  if (std::any_of(day.companies.begin(), day.companies.end(),
                  [&](const std::string& company) { return IsCompanyOf(op, company); })) {
    return StrCat(times, " are not complete yet for ", op.id);
  }
  std::vector<std::string> others = day.companies;
  for (const FeedDay& feed : day.feeds) {
    others.insert(others.end(), feed.companies.begin(), feed.companies.end());
  }
  if (others.empty()) return StrCat(times, " are not in yet");
  others.resize(std::min<size_t>(others.size(), 10));
  return StrCat(times, " have no service of ", op.id, " yet, only of ",
                absl::StrJoin(others, ", "));
}

// A night service may be filed under the day before, and a late route go on into the day after.
std::string RevisionAround(storage::Reader& store, const Operator& op, TravelDate date) {
  std::string revision;
  for (const int offset : {-1, 0, 1}) {
    StrAppend(&revision, RevisionOf(LoadServiceDay(store, date + Days(offset)), op), " ");
  }
  return revision;
}

}  // namespace

std::optional<std::string> Timetables::Revision(Transaction& snapshot, const Operator& op,
                                                TravelDate date) {
  if (SourceOf(LoadServiceDay(snapshot.store(), date), op) == TimesSource::kNone) return {};
  return RevisionAround(snapshot.store(), op, date);
}

std::shared_ptr<const Timetables::Cached> Timetables::TimetableFor(Transaction& snapshot,
                                                                   const TariffVersion& version,
                                                                   const Operator& op,
                                                                   TravelDate date) {
  storage::Reader& store = snapshot.store();
  const std::string day = StrCat(op.id, " ", version.number, " ", date.time_since_epoch().count());
  const std::string revision = RevisionAround(store, op, date);
  {
    const MutexLock lock(mutex_);
    const auto cached = std::find_if(days_.begin(), days_.end(), [&](const auto& it) {
      return it->day == day && it->revision == revision;
    });
    if (cached != days_.end()) {
      days_.splice(days_.begin(), days_, cached);
      return days_.front();
    }
  }

  std::vector<Service> services;
  std::vector<Link> links;
  for (const int offset : {0, -1, 1}) {
    // The links hardly differ from day to day, so the day's own serve for all.
    std::vector<Link> of_day;
    LoadServices(store, *version.tariff, op, date + Days(offset), services, of_day);
    if (links.empty()) links = std::move(of_day);
  }
  const Instant from = snapshot.calendar().StartOf(date);
  const Instant until = snapshot.calendar().StartOf(date + Days(1)) + op.longest_trip;
  std::erase_if(services, [&](const Service& it) { return !RunsBetween(it, from, until); });
  auto made = std::make_shared<const Cached>(
      Cached{day, revision, version.tariff, {services, links, version.tariff.get()}});
  if (!store.status().ok()) return made;
  const MutexLock lock(mutex_);
  days_.remove_if([&](const auto& it) { return it->day == day; });
  size_t hops = made->timetable.size();
  size_t count = 1;
  days_.remove_if([&](const auto& it) {
    return (hops += it->timetable.size()) > kMaxCachedHops || ++count > kMaxCachedDays;
  });
  days_.push_front(made);
  return made;
}

std::shared_ptr<const std::vector<Exclusion>> Timetables::Exclusions(Transaction& snapshot) {
  const MutexLock lock(mutex_);
  if (exclusions_ && exclusions_revision_ == snapshot.globals().exclusion_changes)
    return exclusions_;
  auto all = std::make_shared<std::vector<Exclusion>>();
  listings::Exclusions().Read(snapshot.store(), [&](string_view, const Exclusion& exclusion) {
    all->push_back(exclusion);
    return true;
  });
  if (snapshot.store().status().ok()) {
    exclusions_ = all;
    exclusions_revision_ = snapshot.globals().exclusion_changes;
  }
  return all;
}

void Timetables::AddExclusion(Transaction& snapshot, const Operator& op, const Route& route,
                              const Places& places, Instant from, Instant until,
                              DelayEvidence& evidence) {
  const DelayScheme* scheme = snapshot.tariffs().At(from).DelaySchemeOf(op.id);
  if (scheme == nullptr) return;
  const std::shared_ptr<const std::vector<Exclusion>> exclusions = Exclusions(snapshot);
  for (const Exclusion& exclusion : *exclusions) {
    if (Excludes(exclusion, {*scheme, op, route, places, from, until})) {
      evidence.cause = exclusion.cause;
      evidence.exclusion = exclusion.description.empty() ? exclusion.id : exclusion.description;
      return;
    }
  }
}

DelayEvidence Timetables::FindExclusion(Transaction& snapshot, const std::string& operator_id,
                                        Instant from, Instant until) {
  DelayEvidence evidence;
  if (const Operator* op = snapshot.tariffs().At(from).FindOperator(operator_id)) {
    AddExclusion(snapshot, *op, {}, {}, from, until, evidence);
  }
  return evidence;
}

DelayEvidence Timetables::Measure(Transaction& snapshot, const Trip& first, const Trip& last,
                                  Instant not_before) {
  const TariffVersion& version = snapshot.tariffs().VersionAt(first.start());
  const Tariff& tariff = *version.tariff;
  const Operator* op = tariff.FindOperator(first.operator_id);
  const DelayScheme* scheme = tariff.DelaySchemeOf(first.operator_id);
  DelayEvidence evidence;
  if (op == nullptr || scheme == nullptr || !IsSet(first.check_in)) return evidence;
  const Instant end = std::max(first.check_in, last.check_out);
  const TravelDate date = tariff.calendar().TravelDateOf(first.check_in);
  const TravelDate last_date = tariff.calendar().TravelDateOf(end);
  evidence.missing = WhyNotIn(snapshot.store(), *op, date);
  // A feed shows for each vehicle whether its times are in, and may have no trips on the next day.
  if (evidence.missing.empty() && last_date != date &&
      SourceOf(LoadServiceDay(snapshot.store(), date), *op) != TimesSource::kFeed) {
    evidence.missing = WhyNotIn(snapshot.store(), *op, last_date);
  }
  // Without a planned route, the taps are all that is known of the way.
  const auto tapped = [&] {
    return Route{{.from = first.from.str(), .to = last.to.str(), .line = first.line.str()}};
  };
  if (!evidence.missing.empty() || !IsSet(last.check_out)) {
    AddExclusion(snapshot, *op, tapped(), Places({}, &tariff), first.check_in, end, evidence);
    return evidence;
  }

  const std::shared_ptr<const Cached> day = TimetableFor(snapshot, version, *op, date);
  Travel travel{first.from.str(), first.check_in, last.to.str(), last.check_out};
  if (tariff.IsOnBoard(*op, first.line)) travel.boarded_line = first.line.str();
  travel.not_before = not_before;
  Running running = day->timetable.Measure(travel, *scheme, tariff.calendar());
  evidence = {.trip = first.id,
              .check_out = last.check_out,
              .planned = std::move(running.planned),
              .actual = std::move(running.actual),
              .from = std::move(travel.from),
              .to = std::move(travel.to),
              .overtaken = std::move(running.overtaken),
              .missing = std::move(running.missing),
              .doubt = std::move(running.doubt)};
  // On board, the travel may count from before the check-in.
  const Instant began = evidence.planned.empty()
                            ? first.check_in
                            : std::min(first.check_in, evidence.planned[0].departs);
  AddExclusion(snapshot, *op, evidence.planned.empty() ? tapped() : evidence.planned,
               day->timetable.places(), began, end, evidence);
  return evidence;
}

Investigation Timetables::Investigate(Transaction& snapshot, const AccountContext& context,
                                      const Trip& trip) {
  const Stretch stretch = StretchOf(context, trip);
  Instant not_before;
  for (const Trip& it : stretch) {
    if (it.id == trip.id) break;
    not_before = it.check_out;
  }
  Investigation found{Measure(snapshot, trip, trip, not_before)};
  if (stretch.size() > 1) found.together = Measure(snapshot, stretch.front(), stretch.back());
  return found;
}

}  // namespace tapledger
