#include <iostream>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "server/tariff_files/load.h"
#include "tests/bench/yardsticks.h"

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto is = [&](const char* name, size_t arguments) {
    return words.size() == arguments + 1 && words[0] == name;
  };
  const auto tariff = [&] { return tapledger::LoadTariff(words[1]).value(); };
  if (is("redis", 4)) {
    tapledger::RedisBaseline(*tariff(), std::stoi(words[2]), std::stoul(words[3]),
                             std::stoull(words[4]));
  } else if (is("postgres", 4)) {
    tapledger::PostgresBaseline(*tariff(), words[2], std::stoul(words[3]), std::stoull(words[4]));
  } else if (is("echo", 1)) {
    tapledger::ServeEcho(words[1]);
  } else if (is("sync", 2)) {
    tapledger::SyncLatency(words[1], std::stoi(words[2]));
  } else if (is("delays", 0)) {
    tapledger::NationalDelays();
  } else if (is("history", 0)) {
    tapledger::LongHistory();
  } else if (is("habits", 0)) {
    tapledger::HabitAccuracy();
  } else {
    std::cerr << "This is run by ./dev bench.\n";
    return 2;
  }
  return 0;
}
