#include "server/tariff_files/load.h"

#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

std::string MistakesIn(const std::vector<Edit>& edits) {
  Findings findings;
  return ErrorOf(LoadTariff(EditedExample(edits), findings));
}

// The line of the example's tariff.textproto on which `text` first stands.
int64_t LineOf(const std::string& text) {
  const std::string config = ExampleTariffFiles().Read("tariff.textproto").value();
  return 1 +
         std::count(config.begin(), config.begin() + static_cast<int64_t>(config.find(text)), '\n');
}

TEST(TariffCheck, NamesTheLineOfEveryMistakeInTheConfig) {
  const std::vector<std::pair<Edit, std::string>> cases = {
      {{"Europe/Amsterdam", "Europe/Atlantis"},
       "time_zone: time zone \"Europe/Atlantis\" is not known"},
      {{"deposit: \"20.00\"", "deposit: \"twenty\""}, "deposit: \"twenty\" is not an amount"},
      {{"per_km: \"0.159\"", "per_km: \"0,159\""}, "per_km: \"0,159\" is not a rate"},
      {{"id: \"valleilijn\"", "id: \"arriva\""}, "id: \"arriva\" is defined twice"},
      {{"percent: 40 during: \"ns-off-peak\"", "percent: 140 during: \"ns-off-peak\""},
       "percent: 140 is not from 1 to 100"},
      {{"during: \"oost-weekend\"", "during: \"weekend\""}, "during: \"weekend\" is not defined"},
      {{"areas { operator: \"ns\" }", "areas { operator: \"db\" }"},
       "operator: there is no operator \"db\""},
      {{"date: \"12-25\"", "date: \"25-12\""}, "date: not a month and a day"},
      {{"from: \"fri 18:30\"", "from: \"vr 18:30\""}, "from: \"vr\" is not one of mon"}};
  std::vector<Edit> all;
  all.reserve(cases.size());
  for (const auto& [edit, cause] : cases) all.push_back(edit);
  const std::string mistakes = MistakesIn(all);
  EXPECT_THAT(mistakes, HasSubstr("has 9 mistakes"));
  for (const auto& [edit, cause] : cases)
    EXPECT_THAT(mistakes, HasSubstr(StrCat("tariff.textproto:", LineOf(edit.find), ": ", cause)));
  EXPECT_THAT(MistakesIn({{"late_days", "lazy_days"}}),
              HasSubstr(StrCat("tariff.textproto:", LineOf("late_days"), ": ")));
}

TEST(TariffCheck, NamesTheLineOfEveryMistakeInATable) {
  const std::vector<std::pair<Edit, std::string>> cases = {
      {{"amf,Amersfoort", "ah,Amersfoort", "rail/stations.csv"},
       "rail/stations.csv:3: column code: station \"ah\" is listed twice"},
      {{"ah,XXX,51", "ah,XXX,5.10", "rail/distances.csv"},
       "rail/distances.csv:2: column amf: \"5.10\" is not a whole number"},
      {{"\n3,2.20", "\n4,2.20", "rail/prices.csv"},
       "rail/prices.csv:5: column units: the rows must go up by one"},
      {{"\n20,4.30", "\n20,0.43", "rail/prices.csv"},
       "rail/prices.csv:22: column second_class_full: the price is below"},
      {{"brink,2,2000", "brik,2,2000", "bus/stop_times.txt"},
       "bus/stop_times.txt:3: column stop_id: \"brik\" is not in stops.txt"},
      {{"dijk,4,10000", "dijk,4,1000", "bus/stop_times.txt"},
       "bus/stop_times.txt:5: shape_dist_traveled is less"},
      {{"9,daily,9-0", "8,daily,9-0", "bus/trips.txt"},
       "bus/trips.txt:6: column route_id: \"8\" is not in routes.txt"},
      {{"UNIT_METRES", "UNIT_KILOMETRES"}, "bus/stop_times.txt:"},
      {{"rail {}", "rail { prices: \"rail/own.csv\" }"}, "rail/own.csv: no such file"}};
  for (const auto& [edit, mistake] : cases) EXPECT_THAT(MistakesIn({edit}), HasSubstr(mistake));
}

TEST(RailFiles, AreReadInBothLayoutsAndPerOperator) {
  FileSet files =
      EditedExample({{"name: \"Arriva\"\n  rail {}",
                      R"(rail { distances: "rail/own.csv" prices: "rail/cheap.csv" })"}});
  files.Add("rail/distances.csv", "Station,NA,UT,LEER\nNA,XXX,40,?\nUT,40,XXX,9\nLEER,?,9,XXX\n");
  files.Add("rail/own.csv", "Station,ut,na\nut,XXX,62\nna,62,XXX\n");
  files.Add(
      "rail/cheap.csv",
      "tariefeenheid,tweede_klas_vol_tarief,eerste_klas_vol_tarief\n8,1.00,2.00\n9,1.10,2.20\n");
  for (const char* stations :
       {"id,code,naam,korte_naam,land\n1,na,Nieuw Amsterdam,Nw Adam,NL\n2,ut,Utrecht,Ut,NL\n",
        "id,code,name_short,name_long,country\n1,NA,Nw Adam,Nieuw "
        "Amsterdam,NL\n2,UT,Ut,Utrecht,NL\n"}) {
    files.Add("rail/stations.csv", stations);
    Findings findings;
    const std::shared_ptr<const Tariff> tariff = LoadTariff(files, findings).value();
    const Operator& arriva = *tariff->FindOperator("arriva");
    EXPECT_EQ(tariff->PlaceName("ns", "na"), "Nieuw Amsterdam");
    EXPECT_EQ(tariff->UnitsBetween(*tariff->FindOperator("ns"), "na", "ut"), TariffUnits(40));
    EXPECT_EQ(tariff->UnitsBetween(*tariff->FindOperator("ns"), "na", "leer"), std::nullopt);
    EXPECT_EQ(tariff->UnitsBetween(arriva, "na", "ut"), TariffUnits(62));
    const PriceColumn& prices = tariff->network().price_lists[arriva.price_list].columns[0];
    EXPECT_EQ(prices.At(TariffUnits(1)), Cents(100));
    EXPECT_EQ(prices.At(TariffUnits(62)), Cents(110));
    EXPECT_THAT(findings.warnings(),
                ElementsAre(HasSubstr("\"leer\" is not in the list of stations")));
  }
}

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
  EXPECT_THAT(MistakesIn({{"bus_distance_unit: DISTANCE_UNIT_METRES", ""},
                          {"52.200,6.100", "0,0", "bus/stops.txt"}}),
              HasSubstr("coordinates for a stop"));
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

TEST(Tariff, IsTheSameAfterBeingStored) {
  const std::string bytes = TariffWith()->Serialize();
  EXPECT_EQ(Tariff::Deserialize(bytes).value()->Serialize(), bytes);
  EXPECT_TRUE(absl::IsDataLoss(Tariff::Deserialize(bytes.substr(1)).status()));
}

}  // namespace
}  // namespace tapledger
