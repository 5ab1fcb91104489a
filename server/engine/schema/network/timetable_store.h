// The realised times in the store. An archive gives whole services, and says when a day is
// complete. A realtime feed gives a timetable beforehand, and then reports on its services.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/engine/core/transaction.h"
#include "server/timetable/reports.h"

namespace tapledger {

// One feed's share of a service date.
struct FeedDay {
  std::string feed;
  std::string edition;
  // The operators and companies that run its services.
  std::vector<std::string> companies;
  // Goes up with every change in its timetable or its reports.
  uint64_t revision = 0;
  // The last few editions before it, whose services may have reports.
  std::vector<std::string> former;
  TL_FIELDS(feed, edition, companies, revision, former)
};

struct ServiceDay {
  // Goes up with every change in the day's archived services.
  uint64_t revision = 0;
  // The archive is complete for every operator.
  bool complete = false;
  // Those that have archived services.
  std::vector<std::string> companies;
  std::vector<std::string> complete_companies;
  std::vector<FeedDay> feeds;
  TL_FIELDS(revision, complete, companies, complete_companies, feeds)

  // Whether they may be in for some operator.
  bool has_times() const { return complete || !complete_companies.empty() || !feeds.empty(); }
};

struct TimetablePart {
  // The operators and companies that run its services.
  std::vector<std::string> companies;
  // Encoded, as the engine's thread has no need to read them: the services, and then the links.
  std::string content;
  TL_FIELDS(companies, content)
};

struct Feed {
  std::string id;
  Instant message_time;
  Instant alerts_time;
  // Its last alerts came with its trip updates.
  bool alerts_with_updates = false;
  TL_FIELDS(id, message_time, alerts_time, alerts_with_updates)
};

ServiceDay LoadServiceDay(storage::Reader& reader, Date date);

// With no `complete_companies`, the dates are complete for every operator.
void StoreServices(Transaction& transaction, std::span<const Service> services,
                   std::span<const Date> complete_dates,
                   std::span<const std::string> complete_companies = {});

struct EditionId {
  std::string feed;
  Date date;
  std::string edition;
};

TimetablePart MakeTimetablePart(const Tariff& tariff, const std::vector<Service>& services,
                                const std::vector<Link>& links);
// The last part makes the edition count, and is refused unless all the others are there.
Verdict StoreTimetablePart(Transaction& transaction, const EditionId& id, uint32_t number,
                           uint32_t count, const TimetablePart& part);
// Empty if the feed has no timetable for that date.
std::string EditionOf(storage::Reader& reader, const std::string& feed, Date date);

struct NamedReport {
  Date date;
  std::string service_id;
  ServiceReport report;
};

// The shortest `fresh_within` of the delay schemes on that date.
Minutes StrictestFreshness(const Tariffs& tariffs, Date date);
// Stores what is news in the reports, and counts those that had any.
Verdict StoreReports(Transaction& transaction, const std::string& feed, Instant message_time,
                     std::vector<NamedReport> reports, uint32_t& changed);

Feed LoadFeed(storage::Reader& reader, const std::string& id);
void StoreFeed(storage::Writer& store, const Feed& feed);
// False if it was not there.
bool RetireFeed(storage::Writer& store, const std::string& id);

// Where an operator's realised times of one date come from. A complete archive goes before a feed.
enum class TimesSource { kNone, kFeed, kArchive };
TimesSource SourceOf(const ServiceDay& day, const Operator& op);
// The same text for as long as the operator's times of that day stay the same.
std::string RevisionOf(const ServiceDay& day, const Operator& op);

// Adds the operator's services of that date, as they ran, and their links.
void LoadServices(storage::Reader& reader, const Tariff& tariff, const Operator& op, Date date,
                  std::vector<Service>& services, std::vector<Link>& links);

}  // namespace tapledger
