// Copying and comparing, without the C library's call for the few bytes that most keys and ids are.

#pragma once

#include <cstdint>
#include <cstring>

#include "common/text.h"

namespace tapledger {

template <typename Word>
[[gnu::always_inline]] inline uint64_t LoadBytes(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// Works on the first and the last `kPiece` bytes, which may overlap.
template <size_t kPiece>
[[gnu::always_inline]] inline void CopyEnds(string_view from, char* to) {
  std::memcpy(to, from.data(), kPiece);
  std::memcpy(to + from.size() - kPiece, from.data() + from.size() - kPiece, kPiece);
}

// Returns the end of the copy.
[[gnu::always_inline]] inline char* CopyBytes(string_view from, char* to) {
  const size_t size = from.size();
  if (size > 32) {
    std::memcpy(to, from.data(), size);
  } else if (size >= 16) {
    CopyEnds<16>(from, to);
  } else if (size >= 8) {
    CopyEnds<8>(from, to);
  } else if (size >= 4) {
    CopyEnds<4>(from, to);
  } else if (size > 0) {
    CopyEnds<1>(from, to);
    to[size / 2] = from[size / 2];
  }
  return to + size;
}

[[gnu::always_inline]] inline bool SameBytes(string_view a, string_view b) {
  const size_t size = a.size();
  if (size != b.size()) return false;
  if (size < 8 || size > 32) return a == b;
  const auto differs = [&](size_t at) {
    return LoadBytes<uint64_t>(a.data() + at) ^ LoadBytes<uint64_t>(b.data() + at);
  };
  if (size < 16) return (differs(0) | differs(size - 8)) == 0;
  return (differs(0) | differs(8) | differs(size - 16) | differs(size - 8)) == 0;
}

}  // namespace tapledger
