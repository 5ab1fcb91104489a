#include "server/http/gzip.h"

#include <zlib.h>

#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/check.h"

namespace tapledger {
namespace {

// The largest window, with gzip's header and trailer around the data.
constexpr int kGzipWindow = MAX_WBITS + 16;

z_stream StreamOver(string_view bytes) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  return stream;
}

}  // namespace

std::string Gzip(string_view bytes) {
  z_stream stream = StreamOver(bytes);
  TL_CHECK(deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kGzipWindow, 8, Z_DEFAULT_STRATEGY) ==
           Z_OK);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  TL_CHECK(deflate(&stream, Z_FINISH) == Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

absl::StatusOr<std::string> Gunzip(string_view bytes, size_t max_bytes) {
  z_stream stream = StreamOver(bytes);
  TL_CHECK(inflateInit2(&stream, kGzipWindow) == Z_OK);
  std::string plain;
  std::array<char, 16384> piece{};
  int result = Z_OK;
  while (result == Z_OK && plain.size() <= max_bytes) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    result = inflate(&stream, Z_NO_FLUSH);
    plain.append(piece.data(), piece.size() - stream.avail_out);
    // The format allows several members in a row.
    if (result == Z_STREAM_END && stream.avail_in > 0) result = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (plain.size() > max_bytes) return absl::OutOfRangeError("it unpacks to too much");
  if (result != Z_STREAM_END) return Invalid("the gzip data is damaged or cut short");
  return plain;
}

bool AcceptsGzip(string_view header) {
  const std::string lower = absl::AsciiStrToLower(header);
  for (const string_view choice : absl::StrSplit(lower, ',')) {
    const std::vector<string_view> parts = absl::StrSplit(choice, ';');
    if (absl::StripAsciiWhitespace(parts[0]) != "gzip") continue;
    double quality = 1;
    return parts.size() == 1 ||
           (absl::SimpleAtod(absl::StripPrefix(absl::StripAsciiWhitespace(parts[1]), "q="),
                             &quality) &&
            quality > 0);
  }
  return false;
}

}  // namespace tapledger
