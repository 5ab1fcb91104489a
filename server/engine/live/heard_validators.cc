#include "server/engine/live/heard_validators.h"

#include <algorithm>
#include <tuple>

namespace tapledger {

void HeardValidators::Note(std::span<const CardTap> taps, Instant now) {
  const MutexLock lock(mutex_);
  for (size_t i = 0; i < taps.size(); ++i) {
    constexpr size_t kAhead = 16;
    if (i + kAhead < taps.size()) devices_.prefetch(taps[i + kAhead].tap.id.device);
    const Tap& tap = taps[i].tap;
    const Name& device = tap.id.device;
    if (device.empty() || (i + 1 < taps.size() && taps[i + 1].tap.id.device == device)) continue;
    if (devices_.size() >= kMaxDevices && !devices_.contains(device)) continue;
    LastTap& last = devices_[device];
    last.heard = std::max(last.heard, now);
    last.operator_id = tap.reading.operator_id;
    last.line = tap.reading.line;
    last.stop = tap.reading.stop;
  }
}

HeardValidators::Counts HeardValidators::Count(Instant now, Duration silence) {
  const MutexLock lock(mutex_);
  Counts counts;
  absl::erase_if(devices_, [&](const auto& device) {
    const Duration unheard = now - device.second.heard;
    if (unheard > Days(7)) return true;
    ++counts.heard;
    counts.silent += unheard >= silence ? 1 : 0;
    return false;
  });
  return counts;
}

std::vector<HeardValidator> HeardValidators::List(const HeardValidator& first, Instant latest,
                                                  size_t count) const {
  const auto sooner = [](const HeardValidator& a, const HeardValidator& b) {
    return std::tie(a.heard, a.device) < std::tie(b.heard, b.device);
  };
  // A heap with the latest on top, so that the lock is not held for a copy of them all.
  std::vector<HeardValidator> found;
  MutexLock lock(mutex_);
  for (const auto& [device, last] : devices_) {
    const auto place = std::tie(last.heard, device);
    if (last.heard > latest || place < std::tie(first.heard, first.device)) continue;
    if (found.size() == count) {
      if (count == 0 || place > std::tie(found.front().heard, found.front().device)) continue;
      std::pop_heap(found.begin(), found.end(), sooner);
      found.pop_back();
    }
    found.push_back({device, last.heard, last.operator_id, last.line, last.stop});
    std::push_heap(found.begin(), found.end(), sooner);
  }
  lock.Unlock();
  std::sort_heap(found.begin(), found.end(), sooner);
  return found;
}

}  // namespace tapledger
