#include "common/progress.h"

#include <unistd.h>

#include <cmath>
#include <iostream>

namespace tapledger {

constexpr const char* kClearLine = "\r\x1b[K";

Progress::Progress(std::string what, uint64_t total)
    : what_(std::move(what)), total_(total), terminal_(isatty(STDERR_FILENO) == 1) {}

Progress::~Progress() {
  if (shown_) std::cerr << kClearLine;
}

bool Progress::Begin(uint64_t done) {
  if (!terminal_) return false;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_ < std::chrono::milliseconds(250)) return false;
  last_ = now;
  last_done_ = done;
  shown_ = true;
  std::cerr << kClearLine << what_ << ": " << done;
  if (total_ > 0) std::cerr << " of " << total_ << " (" << 100 * done / total_ << "%)";
  return true;
}

void Progress::Show(uint64_t done) { Begin(done); }

void Progress::ShowPace(uint64_t done, absl::FunctionRef<std::string()> more) {
  using Seconds = std::chrono::duration<double>;
  const Clock::time_point before = last_;
  const auto since = static_cast<double>(done - last_done_);
  if (!Begin(done)) return;
  std::cerr << ", " << std::llround(since / Seconds(last_ - before).count()) << "/s, " << more();
  if (done == 0 || done > total_) return;
  const int64_t left = std::llround(Seconds(last_ - start_).count() *
                                    static_cast<double>(total_ - done) / static_cast<double>(done));
  std::cerr << ", " << (left < 120 ? left : left / 60) << (left < 120 ? " s left" : " min left");
}

}  // namespace tapledger
