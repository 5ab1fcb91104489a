// Invented GTFS feeds, held in memory.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/text.h"
#include "io/file_set.h"
#include "server/feed_fares/fare_index.h"
#include "server/feed_fares/feed_fares.h"
#include "server/feed_fares/feed_leg.h"
#include "server/tariff_files/feed/settings.h"
#include "server/tariff_files/findings.h"
#include "server/tariff_files/gtfs/gtfs_folder.h"

namespace tapledger {

// Tables by their name without ".txt". A semicolon ends a row.
using FeedFiles = std::map<std::string, std::string>;

// `files`, and those of `base` that it does not replace.
FeedFiles Over(FeedFiles base, const FeedFiles& files);

// A small town, with `files` added or in place of its own. It has:
//   - routes bus and express in network road, rail in network rail, and ferry in none, which is the
//     only route of the second agency;
//   - stops a to d in areas and zones A to D, stop x in none, and station s with platforms s1, s2;
//   - categories adult (the default) and child, and media card and bank;
//   - for v2, products p1 to p5 that cost 1 to 5 euros.
class MemoryFeed {
 public:
  // The version is v1 if there is a table fare_attributes and no fare_leg_rules.
  explicit MemoryFeed(const FeedFiles& files, FeedFareSettings settings = {.currency = "EUR"});
  MemoryFeed(const MemoryFeed&) = delete;
  MemoryFeed& operator=(const MemoryFeed&) = delete;

  const GtfsFolder& folder() const { return folder_; }
  const Findings& findings() const { return findings_; }
  const FeedFares& fares() const { return fares_; }
  // The feed must have no errors.
  FareIndex Index() const;

 private:
  FileSet files_;
  GtfsFolder folder_;
  Findings findings_;
  FeedFares fares_;
};

// Amsterdam's, with travel dates that start at 04:00.
const Calendar& TownCalendar();

// Legs such as "bus a b 08:00 08:10; rail b c", in which "-" is an empty id. Times are on Tuesday 3
// March 2026, unless written as 2026-03-07T08:00. Without them, legs start 20 minutes apart from
// 08:00 and take 10.
std::vector<FeedLeg> ParseLegs(string_view legs, string_view category = "",
                               string_view medium = "card");

// The journey's total in cents, or "unpriced".
std::string TotalOf(const FareIndex& index, const std::vector<FeedLeg>& legs);

struct JourneyCase {
  const char* legs;
  const char* total;
  const char* category = "";
  const char* medium = "card";
};

// Expects that the feed has no warnings, and that each journey has its total.
void ExpectTotals(const FeedFiles& files, const std::vector<JourneyCase>& cases,
                  const FeedFareSettings& settings = {.currency = "EUR"});

}  // namespace tapledger
