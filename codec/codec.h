// The encoding of every stored record.
//
// A record is a struct that lists its fields with TL_FIELDS. It is written as a varint with one bit
// for each field that is not zero or empty, and then those fields in order: numbers as varints,
// true as its bit alone, strings and lists behind their length, times and Names by what went before
// (see Context). So:
//   - a stored field must start as zero or empty;
//   - a new field goes last, and reads as zero from older data;
//   - no field is ever removed, moved or given another type.
// A varint is little-endian. Its lowest set bit gives its size, of 1 to 8 bytes, and the number is
// above that bit; or it is a zero byte and then 8 bytes.
//
// The rules work on these plain structs, so a tap pays for no copy into a message and back.

#pragma once

#include <string>

#include "codec/decoder.h"
#include "codec/encoder.h"

namespace tapledger {

template <typename... Values>
std::string Encode(const Values&... values) {
  Encoder encoder;
  (encoder.Add(values), ...);
  return std::string(encoder.bytes());
}

// Whether `bytes` held exactly these values.
template <typename... Values>
[[nodiscard]] bool Decode(string_view bytes, Values&... values) {
  Decoder decoder(bytes);
  (decoder.Read(values), ...);
  return decoder.ok() && decoder.done();
}

}  // namespace tapledger
