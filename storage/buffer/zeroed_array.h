#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <thread>

namespace tapledger::storage {

// Huge pages spare the TLB. But each is zeroed whole when it is first touched, which in a virtual
// machine can take milliseconds, and the first few keys of a hash table touch all of its pages.
enum class Pages { kHuge, kSmallAtFirst };

// Memory that is zero, and costs nothing until it is touched.
class ZeroedMemory {
 public:
  ZeroedMemory(size_t bytes, Pages pages);
  ZeroedMemory(const ZeroedMemory&) = delete;
  ZeroedMemory& operator=(const ZeroedMemory&) = delete;
  ~ZeroedMemory();

  // Has another thread move it into huge pages, where the kernel allows. Its content and address
  // stay. Calling it again does nothing.
  void UseHugePages();

  std::span<char> bytes() const { return bytes_; }

 private:
  std::span<char> bytes_;
  bool huge_;
  std::jthread mover_;
};

// A large table for random access, of a type whose zero bytes are a valid value.
template <typename T>
class ZeroedArray : public ZeroedMemory {
 public:
  ZeroedArray(size_t size, Pages pages)
      : ZeroedMemory(size * sizeof(T), pages), items_(reinterpret_cast<T*>(bytes().data()), size) {}

  // The item that a well-mixed hash picks, by its upper half.
  T& For(uint64_t hash) const { return items_[(hash >> 32) * items_.size() >> 32]; }
  std::span<T> items() const { return items_; }

 private:
  std::span<T> items_;
};

}  // namespace tapledger::storage
