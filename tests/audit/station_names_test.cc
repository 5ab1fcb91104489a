#include "audit/station_names.h"

#include <string>
#include <utility>
#include <vector>

#include "tests/support/expect.h"

namespace tapledger {
namespace {

std::string StationFor(const char* name) {
  const StationNames names({{"asd", {"Amsterdam Centraal"}},
                            {"ass", {"Amsterdam Sloterdijk"}},
                            {"assp", {"Amsterdam Science Park"}},
                            {"amf", {"Amersfoort"}},
                            {"apn", {"Alphen aan den Rijn"}},
                            {"es", {"Enschede"}},
                            {"ed", {"Ede-Wageningen"}},
                            {"gv", {"Den Haag HS"}},
                            {"gvc", {"Den Haag Centraal"}},
                            {"ht", {"'s-Hertogenbosch", "Den Bosch"}},
                            {"mrb", {"Mariënberg"}},
                            {"rtd", {"Rotterdam Centraal"}},
                            {"shl", {"Schiphol Airport"}}});
  const absl::StatusOr<std::string> code = names.CodeOf(name);
  return code.value_or(ErrorOf(code));
}

TEST(StationNames, FindsAStationHoweverItIsAbbreviated) {
  const std::vector<std::pair<const char*, const char*>> cases = {{"AMSTERDAM CS", "asd"},
                                                                  {"Amsterdam C.S.", "asd"},
                                                                  {"Amsterdam C", "asd"},
                                                                  {"A'dam Centr.", "asd"},
                                                                  {"Amsterdam", "asd"},
                                                                  {"A'dam Sloterdijk", "ass"},
                                                                  {"Amsterdam Sloterd.", "ass"},
                                                                  {"Asd Science Prk", "assp"},
                                                                  {"Amersfoort Centraal", "amf"},
                                                                  {"A'foort", "amf"},
                                                                  {"Alphen a/d Rijn", "apn"},
                                                                  {"Alphen ad Rijn", "apn"},
                                                                  {"Ede-Wag.", "ed"},
                                                                  {"Den Haag Hollands Spoor", "gv"},
                                                                  {"Haag Centraal(Den)", "gvc"},
                                                                  {"'s-Gravenhage CS", "gvc"},
                                                                  {"Hertogenbosch ('s)", "ht"},
                                                                  {"Hertogenbosch", "ht"},
                                                                  {"Den Bosch", "ht"},
                                                                  {"Marienberg", "mrb"},
                                                                  {"Station R'dam Centraal", "rtd"},
                                                                  {"Schiphol", "shl"},
                                                                  {"Sloterdijk", "ass"},
                                                                  {"Amsterdam Science", "assp"},
                                                                  {"A'dam Sciencepark", "assp"},
                                                                  {"Enschede NS", "es"},
                                                                  {"RTD", "rtd"}};
  for (const auto& [name, code] : cases) EXPECT_EQ(StationFor(name), code) << name;
}

TEST(StationNames, DoesNotGuess) {
  for (const char* name : {"Ede", "Amsterdam Zuid", "Amersfoort Vathorst", "Den Helder", "?"}) {
    EXPECT_THAT(StationFor(name), HasSubstr("the tariff has no station")) << name;
  }
  const StationNames alike(
      {{"ehv", {"Eindhoven Centraal"}}, {"bp", {"Buitenpost"}}, {"almb", {"Almere Buiten"}}});
  EXPECT_FALSE(alike.CodeOf("Ede Centraal").ok() || alike.CodeOf("Buiten").ok());
  const StationNames names({{"hn", {"Heerlen Noord"}}, {"hln", {"Haarlem Noord"}}});
  EXPECT_EQ(ErrorOf(names.CodeOf("H. Noord")),
            "station \"H. Noord\" could be \"Heerlen Noord\" or \"Haarlem Noord\"");
}

}  // namespace
}  // namespace tapledger
