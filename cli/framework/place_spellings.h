#pragma once

#include <map>
#include <string>
#include <tuple>

#include "cli/framework/session.h"

namespace tapledger {

// A spreadsheet turns line or stop "1" into "1.0". This asks the server once for each such name
// which of the two its tariff has.
class PlaceSpellings {
 public:
  struct LineAndStop {
    std::string line;
    std::string stop;
  };

  explicit PlaceSpellings(const Session& session) : session_(session) {}

  // If `item` is a tap, gives it "1" for "1.0" where the tariff knows the first and not the second.
  void Unpad(Proto& item);

 private:
  const Session& session_;
  // By operator, line and stop.
  std::map<std::tuple<std::string, std::string, std::string>, LineAndStop> known_;
};

}  // namespace tapledger
