#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace tapledger {

// Brings the cache line at `address`, which must be readable, into the processor's cache. It is a
// load whose result nobody waits for: a prefetch instruction is dropped when many are under way. It
// holds up what follows for a while, so one by itself saves little; in a tight loop the waits
// overlap.
[[gnu::always_inline]] inline void PrefetchLine(const void* address) {
#if defined(__x86_64__)
  asm volatile("cmpb $0, (%0)" : : "r"(address) : "cc");
#else
  __builtin_prefetch(address);
#endif
}

// The same for the first `kBytes` of each item, as far as they are on its page of memory. An item
// may be shorter than that.
template <size_t kBytes = 1, typename Pointers>
[[gnu::always_inline]] inline void PrefetchAll(const Pointers& items) {
  constexpr size_t kLine = 64;
  constexpr size_t kPage = 4096;
  for (const auto* item : items) {
    const char* first = reinterpret_cast<const char*>(item);
    const size_t last = kPage - 1 - reinterpret_cast<uintptr_t>(first) % kPage;
    for (size_t at = 0; at + 1 < kBytes; at += kLine) PrefetchLine(first + std::min(at, last));
    PrefetchLine(first + std::min(kBytes - 1, last));
  }
}

// Up to `kMax` addresses for PrefetchAll. Nulls are left out, without a branch to mispredict.
template <typename T, size_t kMax>
class Addresses {
 public:
  void Add(T* address) {
    items_[size_] = address;
    size_ += address != nullptr ? 1 : 0;
  }
  // Replaces each address by what `next` returns for it, and drops the nulls.
  template <typename Next>
  void Follow(Next next) {
    const size_t before = size_;
    size_ = 0;
    for (size_t i = 0; i < before; ++i) Add(next(items_[i]));
  }

  bool empty() const { return size_ == 0; }
  T* const* begin() const { return items_.data(); }
  T* const* end() const { return items_.data() + size_; }

 private:
  std::array<T*, kMax> items_;
  size_t size_ = 0;
};

}  // namespace tapledger
