#include "server/engine/schema/network/timetable_store.h"

#include <algorithm>
#include <iterator>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "server/timetable/places.h"

namespace tapledger {
namespace {

// Reads each day once, and stores them at the end.
class ChangedDays {
 public:
  explicit ChangedDays(Transaction& transaction) : transaction_(transaction) {}

  ServiceDay& operator[](Date date) {
    if (!days_.contains(date)) days_[date] = LoadServiceDay(transaction_.store(), date);
    return days_[date];
  }
  std::map<Date, ServiceDay>& all() { return days_; }

  void Store() {
    for (const auto& [date, day] : days_) {
      transaction_.store().Put(Key(Table::kServiceDays, date), Encode(day));
      if (day.has_times()) ++transaction_.globals().delay_news;
    }
  }

 private:
  Transaction& transaction_;
  std::map<Date, ServiceDay> days_;
};

void AddOnce(std::vector<std::string>& list, const std::string& item) {
  if (!Contains(list, item)) list.push_back(item);
}

bool NamesOperator(const std::vector<std::string>& companies, const Operator& op) {
  return std::any_of(companies.begin(), companies.end(),
                     [&](const std::string& company) { return IsCompanyOf(op, company); });
}

FeedDay* FindFeedDay(ServiceDay& day, const std::string& feed) {
  const auto found = std::find_if(day.feeds.begin(), day.feeds.end(),
                                  [&](const FeedDay& it) { return it.feed == feed; });
  return found == day.feeds.end() ? nullptr : &*found;
}

ServiceLog ParseLog(storage::Reader& reader, string_view key, string_view bytes) {
  ServiceLog log;
  Decoder decoder(bytes);
  while (!decoder.done()) log.Add(decoder.Next<ServiceReport>());
  if (!decoder.ok()) ReportDamage(reader, key);
  return log;
}

void LoadEdition(storage::Reader& reader, const EditionId& id, std::vector<Service>& services,
                 std::vector<Link>& links) {
  reader.Scan(Key(Table::kTimetableParts, id.date, id.feed, id.edition).range(),
              [&](string_view key, string_view value) {
                std::vector<Service> more;
                std::vector<Link> more_links;
                if (!Decode(Parse<TimetablePart>(reader, key, value).content, more, more_links)) {
                  ReportDamage(reader, key);
                }
                std::move(more.begin(), more.end(), std::back_inserter(services));
                links.insert(links.end(), more_links.begin(), more_links.end());
                return true;
              });
}

// The same for one run in two editions, whatever its ids.
std::string SignatureOfRun(const Service& service) {
  if (service.calls.empty()) return service.id;
  const ServiceCall& first = service.calls.front();
  return StrCat(service.line, " ", first.station, " ", UnixMillis(first.departure.planned), " ",
                service.calls.back().station);
}

// A new edition may give the day's trips new ids. A run that was reported under its old one takes
// the place of its twin, or what was observed of it would be lost.
void KeepFormerRuns(storage::Reader& reader, Date date, const FeedDay& day, Duration fresh_within,
                    absl::flat_hash_map<std::string, ServiceLog>& orphans,
                    const absl::flat_hash_set<std::string>& reported,
                    std::vector<Service>& services) {
  absl::flat_hash_map<std::string, size_t> twins;
  for (size_t i = 0; i < services.size(); ++i) {
    if (!reported.contains(services[i].id)) twins[SignatureOfRun(services[i])] = i;
  }
  for (auto edition = day.former.rbegin(); edition != day.former.rend(); ++edition) {
    std::vector<Service> former;
    std::vector<Link> unused;
    LoadEdition(reader, {day.feed, date, *edition}, former, unused);
    for (Service& service : former) {
      const auto log = orphans.extract(service.id);
      if (!log) continue;
      log.mapped().ApplyTo(service, fresh_within);
      const auto twin = twins.extract(SignatureOfRun(service));
      (twin ? services[twin.mapped()] : services.emplace_back()) = std::move(service);
    }
  }
}

void LoadFeedDay(storage::Reader& reader, Date date, const FeedDay& day, Duration fresh_within,
                 std::vector<Service>& services, std::vector<Link>& links) {
  LoadEdition(reader, {day.feed, date, day.edition}, services, links);
  absl::flat_hash_map<std::string, size_t> by_id;
  for (size_t i = 0; i < services.size(); ++i) by_id[services[i].id] = i;
  absl::flat_hash_set<std::string> reported;
  absl::flat_hash_map<std::string, ServiceLog> orphans;
  reader.Scan(Key(Table::kServiceReports, date, day.feed).range(),
              [&](string_view key, string_view value) {
                KeyParts parts(key);
                parts.Day();
                parts.Text();
                const std::string& id = *reported.insert(parts.Text()).first;
                ServiceLog log = ParseLog(reader, key, value);
                if (const auto planned = by_id.find(id); planned != by_id.end()) {
                  log.ApplyTo(services[planned->second], fresh_within);
                } else if (std::optional<Service> added = log.AddedService(fresh_within)) {
                  services.push_back(*std::move(added));
                } else {
                  orphans[id] = std::move(log);
                }
                return true;
              });
  if (!orphans.empty())
    KeepFormerRuns(reader, date, day, fresh_within, orphans, reported, services);
}

}  // namespace

ServiceDay LoadServiceDay(storage::Reader& reader, Date date) {
  return Load<ServiceDay>(reader, Key(Table::kServiceDays, date)).value_or(ServiceDay());
}

void StoreServices(Transaction& transaction, std::span<const Service> services,
                   std::span<const Date> complete_dates,
                   std::span<const std::string> complete_companies) {
  ChangedDays days(transaction);
  for (const Service& service : services) {
    transaction.store().Put(Key(Table::kServices, service.date, service.id), Encode(service));
    std::vector<std::string>& companies = days[service.date].companies;
    AddOnce(companies, service.company);
    if (service.line.empty() && service.agency.empty()) continue;
    const Tariff& tariff = transaction.tariffs().At(transaction.calendar().StartOf(service.date));
    if (const Operator* op = OperatorOf(tariff, service)) AddOnce(companies, op->id);
  }
  for (const Date date : complete_dates) {
    days[date].complete |= complete_companies.empty();
    for (const std::string& company : complete_companies) {
      AddOnce(days[date].complete_companies, company);
    }
  }
  for (auto& [date, day] : days.all()) ++day.revision;
  days.Store();
}

TimetablePart MakeTimetablePart(const Tariff& tariff, const std::vector<Service>& services,
                                const std::vector<Link>& links) {
  TimetablePart part{.content = Encode(services, links)};
  for (const Service& service : services) {
    const Operator* op = OperatorOf(tariff, service);
    AddOnce(part.companies, op != nullptr ? op->id : service.company);
    if (op == nullptr && !service.agency.empty()) AddOnce(part.companies, service.agency);
  }
  return part;
}

Verdict StoreTimetablePart(Transaction& transaction, const EditionId& id, uint32_t number,
                           uint32_t count, const TimetablePart& part) {
  storage::Writer& store = transaction.store();
  if (EditionOf(store, id.feed, id.date) == id.edition) return {};
  // Each part keeps the companies of those before it too, so the last has them all.
  TimetablePart stored = part;
  if (number > 1) {
    const auto before = Load<TimetablePart>(
        store, Key(Table::kTimetableParts, id.date, id.feed, id.edition, number - 1));
    if (!before) return Refuse(Outcome::kWrongState, "D6", "part ", number - 1, " must come first");
    for (const std::string& company : before->companies) AddOnce(stored.companies, company);
  }
  store.Put(Key(Table::kTimetableParts, id.date, id.feed, id.edition, number), Encode(stored));
  if (number < count) return {};
  ChangedDays days(transaction);
  FeedDay* day = FindFeedDay(days[id.date], id.feed);
  if (day == nullptr) day = &days[id.date].feeds.emplace_back(FeedDay{id.feed});
  constexpr size_t kMaxFormer = 4;
  if (!day->edition.empty()) day->former.push_back(day->edition);
  if (day->former.size() > kMaxFormer) day->former.erase(day->former.begin());
  day->edition = id.edition;
  day->companies = std::move(stored.companies);
  ++day->revision;
  days.Store();
  return {};
}

std::string EditionOf(storage::Reader& reader, const std::string& feed, Date date) {
  ServiceDay day = LoadServiceDay(reader, date);
  const FeedDay* found = FindFeedDay(day, feed);
  return found != nullptr ? found->edition : "";
}

Minutes StrictestFreshness(const Tariffs& tariffs, Date date) {
  std::optional<Minutes> least;
  for (const DelayScheme& scheme :
       tariffs.At(tariffs.calendar().StartOf(date)).terms().delay_schemes) {
    least = std::min(scheme.fresh_within, least.value_or(scheme.fresh_within));
  }
  return least.value_or(DelayScheme::kUsualFreshWithin);
}

Verdict StoreReports(Transaction& transaction, const std::string& feed, Instant message_time,
                     std::vector<NamedReport> reports, uint32_t& changed) {
  storage::Writer& store = transaction.store();
  std::map<Date, Minutes> freshness;
  for (const NamedReport& it : reports) {
    if (freshness.contains(it.date)) continue;
    if (EditionOf(store, feed, it.date).empty()) {
      return Refuse(Outcome::kNotFound, "D6", "the feed has no timetable for ",
                    FormatDate(it.date));
    }
    freshness[it.date] = StrictestFreshness(transaction.tariffs(), it.date);
  }
  ChangedDays days(transaction);
  for (NamedReport& it : reports) {
    const Key key(Table::kServiceReports, it.date, feed, it.service_id);
    const std::optional<string_view> bytes = store.Get(key);
    const bool first = !bytes;
    const std::optional<ServiceReport> news =
        ParseLog(store, key, bytes.value_or("")).NewsIn(std::move(it.report), freshness[it.date]);
    if (!news) continue;
    // Starting with a Put lets a later read stop there, without searching older files.
    store.Write(first ? storage::Operation::kPut : storage::Operation::kAppend, key, Encode(*news));
    if (FeedDay* day = FindFeedDay(days[it.date], feed)) ++day->revision;
    ++changed;
  }
  days.Store();
  if (Feed state = LoadFeed(store, feed); message_time > state.message_time) {
    state.message_time = message_time;
    StoreFeed(store, state);
  }
  return {};
}

Feed LoadFeed(storage::Reader& reader, const std::string& id) {
  return Load<Feed>(reader, Key(Table::kFeeds, id)).value_or(Feed{id});
}

void StoreFeed(storage::Writer& store, const Feed& feed) {
  store.Put(Key(Table::kFeeds, feed.id), Encode(feed));
}

bool RetireFeed(storage::Writer& store, const std::string& id) {
  const Key key(Table::kFeeds, id);
  if (!store.Get(key)) return false;
  store.Delete(key);
  return true;
}

TimesSource SourceOf(const ServiceDay& day, const Operator& op) {
  if ((day.complete || NamesOperator(day.complete_companies, op)) &&
      NamesOperator(day.companies, op)) {
    return TimesSource::kArchive;
  }
  const bool followed = std::any_of(day.feeds.begin(), day.feeds.end(), [&](const FeedDay& it) {
    return NamesOperator(it.companies, op);
  });
  return followed ? TimesSource::kFeed : TimesSource::kNone;
}

std::string RevisionOf(const ServiceDay& day, const Operator& op) {
  std::string revision = StrCat(day.revision);
  if (SourceOf(day, op) != TimesSource::kFeed) return revision;
  for (const FeedDay& it : day.feeds) {
    if (NamesOperator(it.companies, op)) StrAppend(&revision, "+", it.revision);
  }
  return revision;
}

void LoadServices(storage::Reader& reader, const Tariff& tariff, const Operator& op, Date date,
                  std::vector<Service>& services, std::vector<Link>& links) {
  const ServiceDay day = LoadServiceDay(reader, date);
  const auto is_theirs = [&](const Service& service) {
    const bool plain = service.line.empty() && service.agency.empty();
    return plain ? IsCompanyOf(op, service.company) : OperatorOf(tariff, service) == &op;
  };
  if (SourceOf(day, op) != TimesSource::kFeed) {
    reader.Scan(Key(Table::kServices, date).range(), [&](string_view key, string_view value) {
      auto service = Parse<Service>(reader, key, value);
      if (is_theirs(service)) services.push_back(std::move(service));
      return true;
    });
    return;
  }
  const DelayScheme* scheme = tariff.DelaySchemeOf(op.id);
  const Minutes fresh_within =
      scheme != nullptr ? scheme->fresh_within : DelayScheme::kUsualFreshWithin;
  for (const FeedDay& it : day.feeds) {
    if (!NamesOperator(it.companies, op)) continue;
    std::vector<Service> all;
    LoadFeedDay(reader, date, it, fresh_within, all, links);
    for (Service& service : all) {
      if (is_theirs(service)) services.push_back(std::move(service));
    }
  }
}

}  // namespace tapledger
