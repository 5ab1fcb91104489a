#pragma once

#include <chrono>
#include <cstdint>
#include <string>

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

 private:
  std::string what_;
  uint64_t total_;
  bool terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace tapledger
