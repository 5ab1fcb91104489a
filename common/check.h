#pragma once

#include <cstdio>
#include <cstdlib>

namespace tapledger {

[[noreturn]] inline void CheckFailed(const char* condition, const char* file, int line) {
  (void)std::fprintf(stderr, "%s:%d: bug: %s does not hold\n", file, line, condition);
  std::abort();
}

}  // namespace tapledger

// Stops the process on a bug of ours, in every build. Never for input: that gets a Status.
#define TL_CHECK(condition) \
  ((condition) ? (void)0 : ::tapledger::CheckFailed(#condition, __FILE__, __LINE__))
