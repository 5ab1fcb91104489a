#include "common/progress.h"

#include <unistd.h>

#include <iostream>

namespace tapledger {

constexpr const char* kClearLine = "\r\x1b[K";

Progress::Progress(std::string what, uint64_t total)
    : what_(std::move(what)), total_(total), terminal_(isatty(STDERR_FILENO) == 1) {}

Progress::~Progress() {
  if (shown_) std::cerr << kClearLine;
}

void Progress::Show(uint64_t done) {
  if (!terminal_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_ < std::chrono::milliseconds(250)) return;
  last_ = now;
  shown_ = true;
  std::cerr << kClearLine << what_ << ": " << done;
  if (total_ > 0) std::cerr << " of " << total_ << " (" << 100 * done / total_ << "%)";
}

}  // namespace tapledger
