#include "server/timetable/router.h"

#include <map>
#include <random>

#include "tests/support/expect.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

// Trains that overtake, wait, skip stations, end early and start late.
std::vector<Service> InventServices(std::mt19937& random) {
  std::vector<Service> services(5 + random() % 25);
  for (Service& service : services) {
    service = {StrCat(&service - services.data()), Day("2024-03-04")};
    Instant time = At("08:00") + Minutes(random() % 120);
    Minutes delay{};
    for (int calls = 2 + static_cast<int>(random() % 5); calls > 0; --calls) {
      ServiceCall call{StrCat("s", random() % 8)};
      if (random() % 3 == 0) delay += Minutes(random() % 25);
      if (!service.calls.empty())
        call.arrival = {time += Minutes(random() % 20), delay, random() % 8 == 0};
      if (calls > 1) call.departure = {time += Minutes(random() % 3), delay, random() % 8 == 0};
      service.calls.push_back(call);
    }
  }
  return services;
}

// Tries every ride of every train, over and over, until nothing gets earlier.
Instant BruteForce(const std::vector<Service>& services, bool realised, const std::string& from,
                   const std::string& to, Instant start, Duration change) {
  const auto runs = [&](const Passing& it) {
    return IsSet(it.planned) && !(realised && it.cancelled);
  };
  const auto when = [&](const Passing& it) {
    return it.planned + (realised ? it.delay : Minutes());
  };
  std::map<std::string, Instant> arrived = {{from, start - change}};
  for (bool improved = true; std::exchange(improved, false);) {
    for (const Service& service : services) {
      for (auto on = service.calls.begin(); on != service.calls.end(); ++on) {
        if (!runs(on->departure) || !arrived.contains(on->station) ||
            arrived[on->station] + change > when(on->departure))
          continue;
        for (auto off = on + 1; off != service.calls.end(); ++off) {
          if (runs(off->arrival) &&
              (!arrived.contains(off->station) || when(off->arrival) < arrived[off->station])) {
            arrived[off->station] = when(off->arrival);
            improved = true;
          }
          if (runs(off->arrival) != runs(off->departure)) break;
        }
      }
    }
  }
  return arrived.contains(to) ? arrived[to] : Instant();
}

void ExpectRideable(const Route& route, std::string at, Instant ready, Duration change) {
  for (const Leg& leg : route) {
    EXPECT_EQ(leg.from, at);
    EXPECT_GE(leg.departs, ready);
    at = leg.to;
    ready = leg.arrives + change;
  }
}

TEST(Router, AgreesWithABruteForceSearch) {
  int routes = 0;
  for (uint32_t seed = 1; seed <= 300; ++seed) {
    std::mt19937 random(seed);
    const std::vector<Service> services = InventServices(random);
    for (const bool realised : {false, true}) {
      const Router router(services, realised ? Router::Times::kRealised : Router::Times::kPlanned);
      for (int to = 1; to < 8; ++to) {
        const Instant start = At("08:00") + std::chrono::seconds(random() % 6000);
        const Duration change = Minutes(random() % 3 == 0 ? 1 : 3);
        const Route route = router.Earliest("s0", StrCat("s", to), start, change);
        ASSERT_EQ(route.empty() ? Instant() : route.back().arrives,
                  BruteForce(services, realised, "s0", StrCat("s", to), start, change))
            << "seed " << seed << ", to " << to << ", change " << change.count();
        ExpectRideable(route, "s0", start, change);
        routes += route.size() > 1 ? 1 : 0;
      }
    }
  }
  EXPECT_GT(routes, 500);
}

TEST(Router, TakesAnAbsurdDelayForTheOneBeforeIt) {
  for (const int absurd : {-1440, 100'000}) {
    const std::vector<Service> services = {
        {"1",
         Day("2024-03-04"),
         "ns",
         "1",
         {{"a", {}, {At("08:00"), Minutes(7)}}, {"b", {At("08:30"), Minutes(absurd)}, {}}}}};
    EXPECT_EQ(Router(services, Router::Times::kRealised)
                  .Earliest("a", "b", At("07:00"), {})
                  .at(0)
                  .arrives,
              At("08:37"));
  }
}

}  // namespace
}  // namespace tapledger
