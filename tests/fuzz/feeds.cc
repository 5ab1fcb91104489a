// The tables of a GTFS feed, through each of their readers: of fares, distances and the timetable.

#include <array>

#include "realtime/day_plan.h"
#include "server/tariff_files/feed/check_feed.h"
#include "server/tariff_files/feed/read_feed_fares.h"
#include "server/tariff_files/gtfs/gtfs.h"
#include "tests/fuzz/fuzz_target.h"
#include "tests/fuzz/small_feed.h"

namespace tapledger {
namespace {

constexpr auto kFuzzedDay = static_cast<Date>(std::chrono::year(2024) / 3 / 4);

template <FaresVersion kVersion>
void FuzzFares(const FileSet& /*files*/, const GtfsFolder& folder, Findings& findings) {
  const FeedFares fares = ReadFeedFares(folder, {.version = kVersion, .currency = "EUR"}, findings);
  if (findings.errors() > 0) return;
  const absl::StatusOr<FareIndex> index = FareIndex::Make(fares);
  if (index.ok()) (void)CheckFeed(folder, *index, kFuzzedDay);
}

void FuzzDistances(const FileSet& files, const GtfsFolder& folder, Findings& findings) {
  Network network;
  ReadGtfs(files, {.unit = DistanceUnitOf(folder), .other_agencies = "city"}, network, findings);
}

void FuzzTimetable(const FileSet& /*files*/, const GtfsFolder& folder, Findings& findings) {
  const absl::StatusOr<Schedule> schedule = Schedule::Read(
      folder, [&](string_view where, string_view cause) { findings.Warn(where, cause); });
  if (findings.Check(schedule.status())) (void)PlanOf(*schedule, "feed", kFuzzedDay);
}

constexpr std::array kFeedReaders = {FuzzFares<FaresVersion::kV1>, FuzzFares<FaresVersion::kV2>,
                                     FuzzDistances, FuzzTimetable};

// Returns what the reader found wrong.
absl::Status ReadFuzzedFeed(string_view input) {
  const auto read = kFeedReaders[TakeChoice(input, kFeedReaders.size())];
  const FileSet files = Unbundle(input);
  TL_ASSIGN_OR_RETURN(const GtfsFolder folder, GtfsFolder::Find(files));
  Findings findings;
  read(files, folder, findings);
  return findings.status();
}

void FuzzFeed(string_view input) { ReadFuzzedFeed(input).IgnoreError(); }

Seeds FeedSeeds() {
  constexpr const char* kFaresV1 =
      "\fgtfs/fare_attributes.txt\nfare_id,price,currency_type,transfers,transfer_duration\n"
      "one,2.00,EUR,,3600\ntwo,3.50,EUR,1,\n"
      "\fgtfs/fare_rules.txt\nfare_id,route_id,origin_id,destination_id,contains_id\n"
      "one,5,1,2,\ntwo,,,,1\ntwo,,,,2\n";
  constexpr const char* kFaresV2 =
      "\fgtfs/areas.txt\narea_id\nt\n\fgtfs/stop_areas.txt\narea_id,stop_id\nt,a\nt,hub\n"
      "\fgtfs/fare_products.txt\nfare_product_id,rider_category_id,fare_media_id,amount,currency\n"
      "p,,,2.00,EUR\nq,,,-0.50,EUR\n"
      "\fgtfs/fare_leg_rules.txt\nleg_group_id,network_id,from_area_id,to_area_id,"
      "from_timeframe_group_id,fare_product_id,rule_priority\ng,bus,t,,,p,1\nh,,,,,p,0\n"
      "\fgtfs/fare_transfer_rules.txt\nfrom_leg_group_id,to_leg_group_id,transfer_count,"
      "duration_limit,duration_limit_type,fare_transfer_type,fare_product_id\ng,g,-1,5400,1,1,q\n";
  constexpr const char* kRidersAndTimes =
      "\fgtfs/rider_categories.txt\nrider_category_id,is_default_fare_category\nr,1\n"
      "\fgtfs/fare_media.txt\nfare_media_id,fare_media_type\nm,2\n"
      "\fgtfs/fare_products.txt\nfare_product_id,rider_category_id,fare_media_id,amount,currency\n"
      "p,r,m,2.00,EUR\n"
      "\fgtfs/timeframes.txt\ntimeframe_group_id,start_time,end_time,service_id\n"
      "k,7:00:00,9:00:00,all\n"
      "\fgtfs/fare_leg_rules.txt\nfrom_timeframe_group_id,fare_product_id\nk,p\n"
      "\fgtfs/fare_leg_join_rules.txt\nfrom_network_id,to_network_id,from_stop_id,to_stop_id\n"
      "bus,bus,b,b\n";
  constexpr const char* kShapes =
      "\fgtfs/shapes.txt\nshape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
      "s,52.1,5.1,1\ns,52.3,5.11,2\n";
  constexpr const char* kTransfers =
      "\fgtfs/transfers.txt\nfrom_stop_id,to_stop_id,transfer_type,min_transfer_time\na,b,2,120\n";
  Seeds seeds = {WithChoice(0, StrCat(kFeedNetwork, kFaresV1)),
                 WithChoice(1, StrCat(kFeedNetwork, kFaresV2)),
                 WithChoice(1, StrCat(kFeedNetwork, kFeedCalendar, kRidersAndTimes)),
                 WithChoice(2, StrCat(kFeedNetwork, kFeedTrips, kShapes)),
                 WithChoice(3, StrCat(kFeedNetwork, kFeedCalendar, kFeedTrips, kTransfers))};
  for (const std::string& seed : seeds) MustBeOk(ReadFuzzedFeed(seed));
  return seeds;
}

const FuzzTarget kFeeds(FuzzFeed, FeedSeeds);

}  // namespace
}  // namespace tapledger
