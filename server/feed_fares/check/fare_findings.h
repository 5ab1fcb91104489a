#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "common/text.h"

namespace tapledger {

// The ways in which a feed's fares can misbill.
enum class FareFlaw : uint8_t {
  kRideWithoutFare,
  kRiderWithoutFare,
  kTimeframeGap,
  kCalendarEnds,
  kUnreachedProduct,
  kTwoPrices,
  kTwoTransferPrices,
  kPassWins,
  kUnusualFare,
  kAreaWithoutStops,
  kTransferWithoutLimit,
  kChargedAgain,
  kOnlyInV1,
};

// What a flaw is and what it does to a bill, as a heading above its examples.
string_view HeadingOf(FareFlaw flaw);

struct FareFinding {
  static constexpr size_t kMaxExamples = 3;

  FareFlaw kind{};
  // How many different cases there are, of which the examples are the first.
  size_t count = 0;
  std::vector<std::string> examples;
};

// Groups the cases that the checks find by their kind.
class FareFindings {
 public:
  // A case counts once, however often it is found. `example` may name a ride that shows it.
  void Add(FareFlaw kind, const std::string& what, string_view example = "");
  // In the order of FareFlaw.
  std::vector<FareFinding> Grouped() const;

 private:
  struct Group {
    absl::flat_hash_set<std::string> cases;
    std::vector<std::string> examples;
  };
  std::map<FareFlaw, Group> groups_;
};

}  // namespace tapledger
