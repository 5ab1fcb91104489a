#include "storage/buffer/zeroed_array.h"

#include <sys/mman.h>

#include <chrono>
#include <utility>

#include "common/check.h"

namespace tapledger::storage {
namespace {

constexpr size_t kHugePageBytes = size_t{2} << 20;
// MADV_COLLAPSE of Linux 6.1, which Debian 12's C library does not name yet. An older kernel
// refuses it, and collapses the pages by itself in the course of minutes.
constexpr int kCollapse = 25;

}  // namespace

ZeroedMemory::ZeroedMemory(size_t bytes, Pages pages) : huge_(pages == Pages::kHuge) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  TL_CHECK(memory != MAP_FAILED);
  bytes_ = {static_cast<char*>(memory), bytes};
  madvise(memory, bytes, huge_ ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

ZeroedMemory::~ZeroedMemory() {
  mover_ = {};
  munmap(bytes_.data(), bytes_.size());
}

void ZeroedMemory::UseHugePages() {
  if (std::exchange(huge_, true) || bytes_.size() < kHugePageBytes) return;
  madvise(bytes_.data(), bytes_.size(), MADV_HUGEPAGE);
  mover_ = std::jthread([bytes = bytes_](const std::stop_token& stop) {
    size_t offset = -reinterpret_cast<uintptr_t>(bytes.data()) % kHugePageBytes;
    for (; offset + kHugePageBytes <= bytes.size() && !stop.stop_requested();
         offset += kHugePageBytes) {
      madvise(&bytes[offset], kHugePageBytes, kCollapse);
      // A page's users wait while it moves, so they get time in between.
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  });
}

}  // namespace tapledger::storage
