#include "server/tariff_files/gtfs/gtfs.h"

#include <string>
#include <utility>
#include <vector>

#include "server/tariff_files/load.h"
#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

constexpr const char* kStopTimes = "bus/stop_times.txt";

int64_t MetresOnLine(const FileSet& files, const char* line, const char* from, const char* to) {
  Findings findings;
  const std::shared_ptr<const Tariff> tariff = LoadTariff(files, findings).value();
  const Ride ride = tariff->FindRide(*tariff->FindOperator("connexxion"), line, from, to);
  return ride.empty() ? -1 : (ride.back().at - ride.front().at).value;
}

TEST(Gtfs, TakesTheShortestPatternAndRidesThroughTheEndOfALoop) {
  const FileSet files = EditedExample(
      {{"", "7,connexxion,7,Ring,3\n", "bus/routes.txt"},
       {"", "7,daily,ring,0\n1,daily,express,0\n", "bus/trips.txt"},
       {"",
        "ring,,,akker,1,0\nring,,,brink,2,2000\nring,,,centrum,3,5000\nring,,,akker,4,9000\n"
        "express,,,fort,9,18000\nexpress,,,akker,3,0\n",
        "bus/stop_times.txt"}});
  EXPECT_EQ(MetresOnLine(files, "1", "akker", "fort"), 18'000);
  EXPECT_EQ(MetresOnLine(files, "1", "fort", "akker"), 20'000);
  EXPECT_EQ(MetresOnLine(files, "7", "centrum", "akker"), 4000);
  EXPECT_EQ(MetresOnLine(files, "7", "centrum", "brink"), 6000);
  EXPECT_EQ(MetresOnLine(files, "7", "akker", "fort"), -1);
}

TEST(Gtfs, OneDoubtfulTripDoesNotLowerALinesFares) {
  for (const auto& [rows, warning] :
       {std::pair("odd,,,akker,1,0\nodd,,,fort,2,0\n", "under half as long"),
        std::pair("odd,,,akker,1,0\nodd,,,dijk,2,\nodd,,,fort,3,20000\n", "for only some")}) {
    const FileSet files =
        EditedExample({{"", "1,daily,odd,0\n", "bus/trips.txt"}, {"", rows, "bus/stop_times.txt"}});
    EXPECT_EQ(MetresOnLine(files, "1", "akker", "fort"), 20'000);
    Findings findings;
    EXPECT_OK(LoadTariff(files, findings));
    EXPECT_THAT(findings.warnings(), ElementsAre(HasSubstr(warning)));
  }
  const FileSet only_way_back = EditedExample({{"es,2,5700", "es,2,", "bus/stop_times.txt"}});
  EXPECT_GT(MetresOnLine(only_way_back, "1", "fort", "akker"), 15'000);
}

TEST(Gtfs, MeasuresAlongTheShapeOrElseBetweenTheStops) {
  // A hundredth of a degree of latitude is 1112 m. The shape goes north past both stops, and back.
  FileSet files = EditedExample({{"bus_distance_unit: DISTANCE_UNIT_METRES", ""}});
  files.Add("bus/stops.txt", "stop_id,stop_lat,stop_lon\na,52.00,6\nb,52.01,6\nc,52.03,6\n");
  files.Add("bus/trips.txt", "route_id,trip_id,shape_id\n1,t,there-and-back\n2,u,\n");
  files.Add("bus/stop_times.txt",
            "trip_id,stop_id,stop_sequence\nt,a,1\nt,c,2\nt,b,3\nu,a,1\nu,c,2\n");
  files.Add(
      "bus/shapes.txt",
      "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
      "there-and-back,52.00,6,1\nthere-and-back,52.04,6.0001,2\nthere-and-back,52.00,6.0004,3\n");
  EXPECT_NEAR(MetresOnLine(files, "1", "a", "c"), 3336, 2);
  EXPECT_NEAR(MetresOnLine(files, "1", "c", "b"), 4448, 2);
  EXPECT_NEAR(MetresOnLine(files, "2", "a", "c"), 3336, 2);
}

TEST(Gtfs, ABadRowIsNamedOnceAndTheRestOfItsLineIsPriced) {
  const std::vector<std::pair<std::vector<Edit>, std::string>> cases = {
      {{{"brink,2,2000", "brik,2,2000", kStopTimes}},
       "stop_times.txt:3: warning: column stop_id: \"brik\" is not in stops.txt, so the row is"},
      {{{"brink,2,2000", "brink,two,2000", kStopTimes}},
       "stop_times.txt:3: warning: column stop_seq"},
      {{{"brink,2,2000", "brink,2,20000", kStopTimes}}, "stop_times.txt:3: warning: shape_dist"},
      {{{"es,5,14300", "es,5,1430", kStopTimes}}, "stop_times.txt:6: warning: shape_dist"},
      {{{"", "1-0,,,akker,1,0\n", kStopTimes}}, "stop_times.txt:28: warning: this trip has that"},
      {{{"", "1-0,,,dijk,2,2000\n", kStopTimes}}, "stop_times.txt:28: warning: this trip has that"},
      {{{"", "x,,,akker,1,0\nx,,,dijk,2,9\n", kStopTimes}},
       "stop_times.txt:28: warning: column trip"},
      {{{"9,daily,9-0", "8,daily,9-0", "bus/trips.txt"}}, "trips.txt:6: warning: column route_id"},
      {{{"", "1,daily,1-0,0\n", "bus/trips.txt"}}, "trips.txt:10: warning: column trip_id"},
      {{{"", "7,conexion,7,Ring,3\n", "bus/routes.txt"}},
       "routes.txt:6: warning: column agency_id"},
      {{{"Brink", "Brink, Oost", "bus/stops.txt"}}, "stops.txt:3: warning: the row has 6 values"},
      {{{"52.215", "522.15", "bus/stops.txt"}},
       "stops.txt:3: warning: \"522.15\" is not a latitude"},
      {{{"", "es,Es,52.315,6.150,noord\n", "bus/stops.txt"}},
       "stops.txt:13: warning: column stop_id"}};
  for (const auto& [edits, warning] : cases) {
    Findings findings;
    ASSERT_OK(LoadTariff(EditedExample(edits), findings)) << warning;
    EXPECT_THAT(findings.warnings(), ElementsAre(HasSubstr(warning)));
    EXPECT_EQ(MetresOnLine(EditedExample(edits), "1", "akker", "dijk"), 10'000) << warning;
  }
}

TEST(Gtfs, AStopWithoutCoordinatesIsLeftOutOfTripsThatNeedThem) {
  const FileSet files = EditedExample(
      {{"bus_distance_unit: DISTANCE_UNIT_METRES", ""}, {"52.200,6.100", "0,0", "bus/stops.txt"}});
  Findings findings;
  ASSERT_OK(LoadTariff(files, findings));
  EXPECT_THAT(findings.warnings(),
              ElementsAre(HasSubstr("is not used"), HasSubstr("stops.txt:2: warning: this stop")));
  EXPECT_EQ(MetresOnLine(files, "1", "akker", "brink"), -1);
  EXPECT_NEAR(MetresOnLine(files, "1", "brink", "centrum"), 2862, 2);
}

TEST(Gtfs, ADoubtfulHopIsNamedAndStillUsed) {
  struct Case {
    Edit edit;
    const char* warning;
    int64_t akker_to_fort;
  };
  const std::vector<Case> cases = {
      {{"fort,6,20000", "fort,6,200000", kStopTimes},
       "stop_times.txt:7: warning: by shape_dist_traveled, \"es\" and \"fort\" are 185700 m apart",
       200'000},
      {{"fort,6,20000", "fort,6,15000", kStopTimes}, "\"es\" and \"fort\" are 700 m apart", 15'000},
      {{"brink,2,2000", "brink,2,0", kStopTimes},
       "\"akker\" and \"brink\" are at one dist",
       20'000},
      {{"52.215", "25.215", "bus/stops.txt"}, "stops.txt:3: warning: these coordinates", 20'000}};
  for (const auto& [edit, warning, akker_to_fort] : cases) {
    Findings findings;
    ASSERT_OK(LoadTariff(EditedExample({edit}), findings));
    EXPECT_THAT(findings.warnings(), ElementsAre(HasSubstr(warning)));
    EXPECT_FALSE(findings.sound());
    EXPECT_EQ(MetresOnLine(EditedExample({edit}), "1", "akker", "fort"), akker_to_fort);
  }
}

// The example's line 1, with its distances in another unit.
FileSet LineOneIn(double metres_per_unit, const std::string& unit_in_tariff) {
  FileSet files = EditedExample({{"DISTANCE_UNIT_METRES", "DISTANCE_UNIT_" + unit_in_tariff}});
  std::string rows = "trip_id,stop_id,stop_sequence,shape_dist_traveled\n";
  for (const auto& [stop, metres] : {std::pair("akker", 0), std::pair("brink", 2000),
                                     std::pair("centrum", 5000), std::pair("dijk", 10'000)}) {
    StrAppend(&rows, "1-0,", stop, ",", metres, ",", metres / metres_per_unit, "\n");
  }
  files.Add(kStopTimes, rows);
  return files;
}

TEST(Gtfs, TheCoordinatesShowTheUnit) {
  for (const DistanceUnit unit : {DistanceUnit::kMetres, DistanceUnit::kKilometres,
                                  DistanceUnit::kMiles, DistanceUnit::kFeet}) {
    const FileSet files = LineOneIn(MetresPer(unit), "METRES");
    EXPECT_EQ(DistanceUnitOf(GtfsFolder::Find(files).value()), unit);
  }
  const FileSet in_decametres = LineOneIn(10, "METRES");
  EXPECT_EQ(DistanceUnitOf(GtfsFolder::Find(in_decametres).value()), DistanceUnit::kUnknown);
}

TEST(Gtfs, AWrongUnitIsNamedOnceAndStillUsed) {
  struct Case {
    double metres_per_unit;
    const char* stated;
    const char* warning;
    int64_t akker_to_dijk;
  };
  for (const Case& it : {Case{0.3048, "METRES", "It looks like feet", 32'808},
                         Case{1, "FEET", "It looks like metres", 3048},
                         Case{1000, "MILES", "It looks like kilometres", 16'093},
                         Case{1609.344, "KILOMETRES", "It looks like miles", 6214},
                         Case{10, "METRES", "check bus_distance_unit", 1000}}) {
    const FileSet files = LineOneIn(it.metres_per_unit, it.stated);
    Findings findings;
    ASSERT_OK(LoadTariff(files, findings));
    EXPECT_THAT(findings.warnings(),
                ElementsAre(HasSubstr(it.warning), HasSubstr("no usable trip")));
    EXPECT_EQ(MetresOnLine(files, "1", "akker", "dijk"), it.akker_to_dijk);
  }
}

}  // namespace
}  // namespace tapledger
