#include "server/engine/anticipate.h"

#include "server/engine/sequences.h"

namespace tapledger {

void Anticipate(Transaction& transaction, std::span<const Tap> taps) {
  if (taps.size() < 2) return;
  PrefetchSeen(transaction.store(), taps);

  const Tariff& tariff = transaction.tariffs().At(taps.front().reading.time);
  absl::InlinedVector<const Line*, 64> lines;
  for (const Tap& tap : taps) {
    const Reading& seen = tap.reading;
    if (seen.line.empty()) continue;
    __builtin_prefetch(tariff.FindStop(seen.stop));
    const Line* line = tariff.FindLine(seen.operator_id, seen.line);
    if (line == nullptr || seen.direction == Direction::kIn) continue;
    __builtin_prefetch(line->patterns.data());
    lines.push_back(line);
  }
  for (const Line* line : lines) {
    for (const Pattern& pattern : line->patterns) {
      constexpr size_t kCallsPerCacheLine = 64 / sizeof(Call);
      for (size_t i = 0; i < pattern.size(); i += kCallsPerCacheLine) {
        __builtin_prefetch(&pattern[i]);
      }
    }
  }
}

}  // namespace tapledger
