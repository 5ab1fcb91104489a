#include "common/name.h"

#include "absl/strings/ascii.h"

namespace tapledger {

namespace {

uint64_t LowerEachByte(uint64_t word) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const uint64_t low = word & 0x7F * kOnes;
  const uint64_t from_a = low + (0x80 - 'A') * kOnes;
  const uint64_t past_z = low + (0x7F - 'Z') * kOnes;
  return word | (from_a & ~past_z & ~word & 0x80 * kOnes) >> 2;
}

}  // namespace

Name Name::Lower(string_view text) {
  if (text.size() > kMaxShort) return absl::AsciiStrToLower(text);
  // Whole words can be lowered, because neither the zero padding nor the size byte is a capital
  // letter.
  const auto [a, b, c] = Pack(text);
  return Name(Words{LowerEachByte(a), LowerEachByte(b), LowerEachByte(c)});
}

bool Name::SameLong(const Name& other) const { return view() == other.view(); }

void Name::AssignAny(const Name& other) {
  Name copy = other;
  std::swap(words_, copy.words_);
}

Name::Words Name::CopyLong(string_view text) {
  char* bytes = new char[text.size()];
  CopyBytes(text, bytes);
  return {std::bit_cast<uint64_t>(bytes), text.size(), kLong};
}

void Name::FreeLong(uint64_t address) { delete[] std::bit_cast<char*>(address); }

}  // namespace tapledger
