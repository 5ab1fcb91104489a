#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "absl/functional/function_ref.h"

namespace tapledger {

// One line on standard error that shows how far long work has come. Silent unless that is a
// terminal, and for work that ends quickly. For one thread at a time.
class Progress {
 public:
  // A `total` of zero means that it is not known.
  explicit Progress(std::string what, uint64_t total = 0);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void Show(uint64_t done);
  // The same with the rate since it last showed, then what `more` gives, and the time left.
  void ShowPace(uint64_t done, absl::FunctionRef<std::string()> more);

 private:
  using Clock = std::chrono::steady_clock;

  // Whether it has shown the line, for which it is not always time.
  bool Begin(uint64_t done);

  std::string what_;
  uint64_t total_;
  bool terminal_;
  bool shown_ = false;
  const Clock::time_point start_ = Clock::now();
  Clock::time_point last_ = start_;
  uint64_t last_done_ = 0;
};

}  // namespace tapledger
