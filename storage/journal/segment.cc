#include "storage/journal/segment.h"

#include <lz4.h>

#include <bit>
#include <cstring>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "codec/digest.h"

namespace tapledger::storage {

static_assert(std::endian::native == std::endian::little);

// Far above any commit.
constexpr uint64_t kMaxRecordBytes = uint64_t{2} << 30;
// Memory for a larger record is taken only once the file is known to reach its end, as its size may
// be damaged.
constexpr uint64_t kMaxTrustedBytes = uint64_t{1} << 20;

constexpr int kAcceleration = 6;

struct SegmentReader::Header {
  uint64_t position;
  uint32_t size;
  uint32_t record_size;
  uint64_t checksum;
};

std::string SegmentName(Position first) { return absl::StrFormat("%020d.segment", first); }

std::optional<Position> SegmentStart(string_view name) {
  Position first = 0;
  if (!absl::ConsumeSuffix(&name, ".segment") || !absl::SimpleAtoi(name, &first)) return {};
  return first;
}

std::string FrameHeader(Position position, string_view body, uint32_t record_size) {
  const std::array<uint64_t, 3> words = {
      position, body.size() | uint64_t{record_size} << 32,
      Checksum(body, position ^ body.size() << 32 ^ record_size)};
  return {reinterpret_cast<const char*>(words.data()), sizeof words};
}

std::optional<string_view> CompressedBody(string_view record, std::string& buffer) {
  constexpr size_t kLeastBytes = 1024;
  if (record.size() < kLeastBytes || record.size() > LZ4_MAX_INPUT_SIZE) return std::nullopt;
  if (buffer.size() < record.size()) buffer.resize(record.size());
  const auto size = static_cast<int>(record.size());
  const int compressed =
      LZ4_compress_fast(record.data(), buffer.data(), size, size - 1, kAcceleration);
  if (compressed <= 0) return std::nullopt;
  return string_view(buffer.data(), compressed);
}

absl::StatusOr<SegmentReader> SegmentReader::Open(rocksdb::Env& env, const std::string& folder,
                                                  Position first) {
  SegmentReader reader;
  reader.path_ = StrCat(folder, "/", SegmentName(first));
  reader.position_ = first;
  TL_RETURN_IF_ERROR(ToStatus(env.NewRandomAccessFile(reader.path_, &reader.file_, {})));
  return reader;
}

absl::Status SegmentReader::Broken(string_view how) const {
  return Damaged("journal file ", path_, " is damaged: record ", position_, ", at byte ", offset_,
                 ", ", how);
}

absl::Status SegmentReader::ReadBytes(uint64_t offset, size_t size) {
  buffer_.resize(size);
  rocksdb::Slice read;
  TL_RETURN_IF_ERROR(ToStatus(file_->Read(offset, size, &read, buffer_.data())));
  if (read.size() != size) return Broken("is missing or cut short");
  if (read.data() != buffer_.data()) buffer_ = read.ToString();
  return absl::OkStatus();
}

absl::StatusOr<SegmentReader::Header> SegmentReader::ReadHeader() {
  Header header{};
  TL_RETURN_IF_ERROR(ReadBytes(offset_, sizeof header));
  std::memcpy(&header, buffer_.data(), sizeof header);
  if (header.position != position_ || header.size > kMaxRecordBytes ||
      header.record_size > LZ4_MAX_INPUT_SIZE) {
    return Broken("has a bad header");
  }
  return header;
}

absl::StatusOr<string_view> SegmentReader::Read() {
  TL_ASSIGN_OR_RETURN(const Header header, ReadHeader());
  if (header.size > kMaxTrustedBytes)
    TL_RETURN_IF_ERROR(ReadBytes(offset_ + sizeof header + header.size - 1, 1));
  TL_RETURN_IF_ERROR(ReadBytes(offset_ + sizeof header, header.size));
  if (std::memcmp(FrameHeader(position_, buffer_, header.record_size).data(), &header,
                  sizeof header) != 0) {
    return Broken("fails its checksum");
  }
  if (header.record_size != 0) {
    // LZ4 makes nothing more than 255 times smaller.
    if (header.record_size / 255 > header.size) return Broken("has a bad header");
    expanded_.resize(header.record_size);
    const auto size = static_cast<int>(header.record_size);
    if (LZ4_decompress_safe(buffer_.data(), expanded_.data(), static_cast<int>(header.size),
                            size) != size) {
      return Broken("cannot be decompressed");
    }
  }
  offset_ += sizeof header + header.size;
  ++position_;
  return header.record_size != 0 ? expanded_ : buffer_;
}

absl::Status SegmentReader::Skip() {
  TL_ASSIGN_OR_RETURN(const Header header, ReadHeader());
  offset_ += sizeof header + header.size;
  ++position_;
  return absl::OkStatus();
}

}  // namespace tapledger::storage
