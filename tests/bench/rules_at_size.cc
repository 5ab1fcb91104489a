#include <algorithm>
#include <iostream>
#include <map>
#include <random>

#include "common/check.h"
#include "server/api/handlers.h"
#include "server/engine/jobs/timetables.h"
#include "server/engine/schema/network/timetable_store.h"
#include "server/rules/claims/habits.h"
#include "tapledger/v1/card_service.pb.h"
#include "tests/bench/yardsticks.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

// 400 stations on a grid. Trains run along its rows and columns all day, until there are 46,000
// legs.
std::vector<Service> InventNationalDay(std::mt19937& random) {
  constexpr int kSide = 20;
  std::vector<Service> services;
  for (int legs = 0; legs < 46'000; legs += kSide - 1) {
    const int number = static_cast<int>(services.size());
    const int line = number % (4 * kSide);
    Service& service = services.emplace_back(Service{StrCat(number), Day("2024-03-04"), "ns"});
    Instant time = At("05:30") + Minutes(number / (4 * kSide) * 35 + random() % 30);
    Minutes delay{};
    for (int i = 0; i < kSide; ++i) {
      const int along = line % 2 == 0 ? i : kSide - 1 - i;
      const int station = line / 2 % 2 == 0 ? line / 4 * kSide + along : along * kSide + line / 4;
      if (random() % 100 == 0) delay += Minutes(random() % 45);
      const bool cancelled = random() % 200 == 0;
      time += Minutes(5);
      service.calls.push_back(
          {StrCat("s", station), {time, delay, cancelled}, {time + Minutes(1), delay, cancelled}});
    }
  }
  return services;
}

// A commuter with a main and a second workplace, who also goes elsewhere, and does not always come
// back by train from where they went.
std::vector<Trip> InventRider(const std::vector<Station>& stations, std::mt19937& random) {
  std::vector<Station> places = stations;
  std::shuffle(places.begin(), places.end(), random);
  const uint32_t irregular_percent = 5 + random() % 35;
  const uint32_t second_percent = random() % 3 == 0 ? 30 : 0;
  const auto anywhere = [&] { return places[1 + random() % (places.size() - 1)].code; };
  std::vector<Trip> trips;
  const auto add = [&](Instant time, const std::string& from, const std::string& to) {
    trips.push_back({.id = static_cast<uint32_t>(trips.size() + 1),
                     .status = TripStatus::kComplete,
                     .operator_id = "ns",
                     .check_in = time,
                     .from = from,
                     .check_out = time + Minutes(40),
                     .to = to});
  };
  for (int day = 0; day < 120; ++day) {
    const bool weekend = day % 7 >= 5;
    if (random() % 100 < (weekend ? 70U : 25U)) continue;
    const bool irregular = weekend || random() % 100 < irregular_percent;
    const std::string to =
        irregular ? anywhere() : places[random() % 100 < second_percent ? 2 : 1].code;
    // Half of the irregular trips leave at the usual hour, where they look like the habit.
    const Instant leaves =
        At("07:30") + Days(day) + Minutes(random() % (irregular && random() % 2 == 0 ? 360 : 45));
    add(leaves, places[0].code, to);
    const uint32_t back = random() % 100;
    if (back >= 10)
      add(leaves + Hours(7) + Minutes(random() % 180), back < 18 ? anywhere() : to, places[0].code);
  }
  return trips;
}

}  // namespace

void NationalDelays() {
  constexpr int kTrips = 1'000'000;
  std::mt19937 random(1);
  Office office;
  const std::vector<Service> services = InventNationalDay(random);
  office.Run([&](Transaction& transaction) {
    StoreServices(transaction, services, {&services[0].date, 1});
  });
  const Instant morning = At("06:00");
  Timetables timetables;
  int routed = 0;
  int late = 0;
  const auto start = std::chrono::steady_clock::now();
  TL_CHECK(office.engine()
               .Read([&](Transaction& snapshot) {
                 for (int i = 0; i < kTrips; ++i) {
                   const Instant check_in = morning + Minutes(random() % 840);
                   const Trip trip{.id = 1,
                                   .operator_id = "ns",
                                   .check_in = check_in,
                                   .from = StrCat("s", random() % 400),
                                   .check_out = check_in + Hours(5),
                                   .to = StrCat("s", random() % 400)};
                   const DelayEvidence found = timetables.Measure(snapshot, trip, trip);
                   if (found.planned.empty() || found.actual.empty()) continue;
                   ++routed;
                   late += found.actual.back().arrives - found.planned.back().arrives >= Minutes(30)
                               ? 1
                               : 0;
                 }
                 return absl::OkStatus();
               })
               .ok());
  std::cout << R"({"seconds":)" << SecondsSince(start) << R"(,"routed":)" << routed << R"(,"late":)"
            << late << "}\n";
}

void LongHistory() {
  constexpr int kRounds = 500;
  constexpr int kTurns = 40;
  Office office;
  Handlers handlers;
  AddHistoryHandlers(handlers);
  const Instant end = At("2040-01-01 08:00");
  const auto tap_at = [](Instant time, bool out) {
    return Tap{.reading = {time, out ? Direction::kOut : Direction::kIn, "ns", out ? "asd" : "ut"},
               .id = {StrCat("gate-", UnixMillis(time) % 7),
                      static_cast<uint64_t>(UnixMillis(time) / 1000)}};
  };
  office.Run([&](Transaction& transaction) {
    for (int left = 10'000; left > 0; --left) {
      for (const int trips : {100, 10'000}) {
        for (const bool out : {false, true}) {
          Tap tap = tap_at(
              end - left * Hours(12) + Minutes(out ? 30 : 0) + std::chrono::seconds(trips % 59),
              out);
          transaction.AdvanceTo(tap.reading.time);
          if (left <= trips) TL_CHECK(SubmitTap(transaction, StrCat(trips), tap).verdict.ok());
        }
      }
    }
    transaction.AdvanceTo(end);
  });
  TL_CHECK(office.engine().Checkpoint().ok());

  const auto micros = [&](absl::FunctionRef<void(Transaction&)> work) {
    const auto start = std::chrono::steady_clock::now();
    office.Run([&](Transaction& transaction) {
      for (int round = 0; round < kRounds; ++round) transaction.Try(work);
    });
    return SecondsSince(start) * 1e6 / kRounds;
  };
  // The two cards take turns, and the best turn counts, so that a noisy moment favours neither.
  std::map<std::string, double> best;
  const auto time = [&](const std::string& name, absl::FunctionRef<void(Transaction&)> work) {
    double& least = best.try_emplace(name, 1e9).first->second;
    least = std::min(least, micros(work));
  };
  for (int turn = 0; turn < 2 * kTurns; ++turn) {
    const std::string card = turn % 2 == 0 ? "100" : "10000";
    for (const auto& [name, age] : {std::pair("tap_", Hours(0)), std::pair("late_tap_", Hours(25)),
                                    std::pair("old_tap_", Hours(59 * 24 + 1))}) {
      time(name + card, [&, age = age](Transaction& trial) {
        Tap tap = tap_at(end - age, false);
        // A trial would read the log of sequence numbers anew, which the engine keeps in memory.
        tap.id = {.opaque = "timed"};
        TL_CHECK(SubmitTap(trial, card, tap).verdict.ok());
      });
    }
    v1::ListTripsRequest request;
    request.set_card_id(card);
    request.set_newest_first(true);
    request.set_page_size(20);
    time("page_" + card, [&](Transaction& trial) {
      v1::ListTripsResponse response;
      TL_CHECK(handlers.Find(request.GetDescriptor())->query(trial, request, response).ok());
    });
  }
  const char* separator = "{";
  for (const auto& [name, least] : best) {
    std::cout << std::exchange(separator, ",") << '"' << name << "\":" << least;
  }
  std::cout << "}\n";
}

void HabitAccuracy() {
  const Tariffs tariffs(TariffWith());
  const HabitRules rules{.least_trips = 5, .least_percent = 70};
  std::mt19937 random(1);
  int forgotten = 0;
  int right = 0;
  int completed = 0;
  int wrong = 0;
  for (int rider = 0; rider < 5000; ++rider) {
    std::vector<Trip> trips = InventRider(tariffs.Numbered(1).network().stations, random);
    for (size_t i = 0; i < trips.size(); ++i) {
      Trip& trip = trips[i];
      if (random() % 50 != 0) continue;
      const Name truth = std::exchange(trip.to, "");
      trip.check_out = {};
      trip.status = TripStatus::kMissingCheckOut;
      // As the server sees it: ninety days back, and one ahead.
      std::vector<Trip> seen;
      std::copy_if(trips.begin(), trips.end(), std::back_inserter(seen), [&](const Trip& it) {
        return it.check_in >= trip.check_in - Days(90) && it.check_in <= trip.check_in + Days(1);
      });
      const std::vector<Suggestion> suggestions = SuggestStops(tariffs, seen, trip);
      const bool hit = !suggestions.empty() && suggestions[0].stop == truth;
      const bool clear = IsClearHabit(rules, suggestions);
      ++forgotten;
      right += hit ? 1 : 0;
      completed += clear ? 1 : 0;
      wrong += clear && !hit ? 1 : 0;
    }
  }
  std::cout << R"({"forgotten":)" << forgotten << R"(,"right":)" << right << R"(,"completed":)"
            << completed << R"(,"wrong":)" << wrong << "}\n";
}

}  // namespace tapledger
