// The files of the local journal. A segment is named after its first position, and holds frames:
//   position (8 bytes), size of the body (4), size of the record if the body is compressed or else
//   zero (4), checksum of the body seeded with those (8), the body.
// The body is the record, or from format 2 on may be the record as one LZ4 block.

#pragma once

#include <memory>
#include <optional>
#include <string>

#include "storage/key_value.h"
#include "storage/rocksdb/files.h"

namespace tapledger::storage {

std::string SegmentName(Position first);
std::optional<Position> SegmentStart(string_view name);

// What goes before `body` in a segment. `record_size` is only for a body that is compressed.
std::string FrameHeader(Position position, string_view body, uint32_t record_size = 0);

// The body for a record that is worth compressing, which is valid until `buffer` changes.
std::optional<string_view> CompressedBody(string_view record, std::string& buffer);

class SegmentReader {
 public:
  static absl::StatusOr<SegmentReader> Open(rocksdb::Env& env, const std::string& folder,
                                            Position first);

  // The record at position(), valid until the next call. DATA_LOSS unless it is there and whole.
  absl::StatusOr<string_view> Read();
  // Skips the record at position() without reading it.
  absl::Status Skip();
  Position position() const { return position_; }

 private:
  struct Header;
  absl::StatusOr<Header> ReadHeader();
  absl::Status ReadBytes(uint64_t offset, size_t size);
  absl::Status Broken(string_view how) const;

  std::string path_;
  std::unique_ptr<rocksdb::RandomAccessFile> file_;
  Position position_ = 0;
  uint64_t offset_ = 0;
  std::string buffer_;
  std::string expanded_;
};

}  // namespace tapledger::storage
