#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/status.h"

struct zip;

namespace tapledger {

// The most that one file, or all files in a zip together, may hold once unpacked.
inline constexpr uint64_t kMaxUnpackedBytes = uint64_t{8} << 30;
// What is packed may unpack to so many times its size, or else to kAlwaysUnpackedBytes. This keeps
// the work and the memory in proportion to what was sent.
inline constexpr uint64_t kMaxPackingRatio = 100;
inline constexpr uint64_t kAlwaysUnpackedBytes = uint64_t{32} << 20;
inline constexpr int64_t kMaxZipEntries = 10'000;

// Bytes that are read once, from start to end.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  // The next piece, valid until the next call. Empty at the end.
  virtual absl::StatusOr<string_view> Next() = 0;
};

using OwnedSource = std::unique_ptr<ByteSource>;

// A file, plain or gzipped.
absl::StatusOr<OwnedSource> OpenFile(const std::string& path);
// `bytes` must outlive the source.
OwnedSource OpenBytes(string_view bytes);
// Turns UTF-16 into UTF-8 and drops a byte-order mark. Any other bytes pass as they are.
OwnedSource DecodeText(OwnedSource source);

absl::StatusOr<std::string> ReadAll(ByteSource& source, size_t max_bytes);
absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes);

// `text` itself if it is UTF-8, and otherwise read as Windows-1252.
std::string ToUtf8(std::string text);

class ZipArchive {
 public:
  // Refuses a zip whose directory is past the limits above. A file that holds more than the
  // directory says fails as it is read.
  //
  // `bytes` must outlive the archive, and the archive the sources that it opens.
  static absl::StatusOr<ZipArchive> Open(string_view bytes);

  std::vector<std::string> Names() const;
  absl::StatusOr<OwnedSource> OpenEntry(const std::string& name) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace tapledger
