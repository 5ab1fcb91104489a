// What bench.py measures beside the server. Each prints one JSON object.

#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "server/tariff/tariff.h"

namespace tapledger {

// The core job on the usual stack: drop a duplicate, update the card, append history, sync.
void RedisBaseline(const Tariff& tariff, int port, uint32_t cards, uint64_t taps);
void PostgresBaseline(const Tariff& tariff, const std::string& url, uint32_t cards, uint64_t taps);

// Answers every tap with OK and every query with nothing, until it is killed.
void ServeEcho(const std::string& address);
// Small appends to a file, each synced, for so many seconds.
void SyncLatency(const std::string& path, int seconds);

void NationalDelays();
void LongHistory();
void HabitAccuracy();

inline double SecondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace tapledger
