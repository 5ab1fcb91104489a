#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "load/latency_series.h"
#include "proto/wire.h"
#include "server/tariff/tariff.h"
#include "tapledger/client.h"

namespace tapledger {

struct LoadPlan {
  uint32_t cards = 1;
  uint64_t taps = 1;
  uint64_t seed = 1;
  // Streams, and taps in a message.
  size_t validators = 4;
  size_t batch = 1000;
  // Taps a second, whatever the server does (open loop). With zero, each validator keeps
  // `in_flight` messages unanswered (closed loop).
  double rate = 0;
  size_t in_flight = 4;
  // Balance queries a second, beside the taps.
  double query_rate = 0;
  // First send as many taps of the next day, untimed, so that the timed ones are all a day late.
  bool depot = false;
  // Afterwards, hold every card's count of taps against what was acknowledged.
  bool check = true;
  // These two are only for the report: the addresses, and where the tariff came from.
  std::string server;
  std::string tariff;
};

struct LoadResult {
  // When the timed taps began, and what the server said of itself.
  Instant began;
  std::string server_release;
  bool manual_clock = false;
  uint64_t acknowledged = 0;
  // Acknowledged with another outcome than OK, other than as the duplicate of a resend.
  uint64_t refused = 0;
  uint64_t resent = 0;
  double seconds = 0;
  // The longest time in which no tap was answered.
  double longest_silence_ms = 0;
  // In an open loop, from when each was due.
  Latencies taps;
  Latencies queries;
  LatencySeries series;
  uint64_t cards_checked = 0;
  // Acknowledged and not there; and there more often than acknowledged.
  uint64_t missing = 0;
  uint64_t surplus = 0;
};

// A sentence for each sign that the server is not one for trials.
absl::StatusOr<std::vector<std::string>> LoadWarnings(const Client& client);

// Opens the cards, untimed, and sends generated travel on `tariff`, which should be the server's.
// It drives a manual clock, and otherwise stamps taps with the present time.
absl::StatusOr<LoadResult> RunLoad(const Client& client, const Tariff& tariff,
                                   const LoadPlan& plan);

}  // namespace tapledger
