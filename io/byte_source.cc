#include "io/byte_source.h"

#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <functional>
#include <system_error>

namespace tapledger {
namespace {

constexpr size_t kPieceBytes = size_t{64} << 10;

// A source over a C library's read function, which returns the count of bytes that it gave.
class ReadingSource : public ByteSource {
 public:
  using Read = std::function<absl::StatusOr<size_t>(char*, size_t)>;
  explicit ReadingSource(Read read) : read_(std::move(read)) {}

  absl::StatusOr<string_view> Next() override {
    TL_ASSIGN_OR_RETURN(const size_t size, read_(buffer_.data(), buffer_.size()));
    return string_view(buffer_.data(), size);
  }

 private:
  Read read_;
  std::string buffer_ = std::string(kPieceBytes, '\0');
};

class MemorySource : public ByteSource {
 public:
  explicit MemorySource(string_view bytes) : rest_(bytes) {}

  absl::StatusOr<string_view> Next() override {
    const string_view piece = rest_.substr(0, kPieceBytes);
    rest_.remove_prefix(piece.size());
    return piece;
  }

 private:
  string_view rest_;
};

std::string LastSystemError() { return std::generic_category().message(errno); }

absl::Status CheckUnpackedSize(uint64_t unpacked, uint64_t packed) {
  if (unpacked > kMaxUnpackedBytes) {
    return Invalid("it holds more than the limit of ", kMaxUnpackedBytes >> 30, " GiB");
  }
  if (unpacked <= kAlwaysUnpackedBytes || unpacked / kMaxPackingRatio <= packed)
    return absl::OkStatus();
  return Invalid("it unpacks to over ", kAlwaysUnpackedBytes >> 20, " MiB and over the limit of ",
                 kMaxPackingRatio, " times its size: if it is sound, give it unpacked");
}

// Zero for what has no size, such as a pipe.
uint64_t SizeOfFile(const std::string& path) {
  std::error_code error;
  const uint64_t size = std::filesystem::file_size(path, error);
  return error ? 0 : size;
}

absl::Status OverByteLimit(size_t max_bytes) {
  return Invalid("it is over the limit of ", max_bytes, " bytes");
}

}  // namespace

absl::StatusOr<OwnedSource> OpenFile(const std::string& path) {
  gzFile opened = gzopen(path.c_str(), "rbe");
  if (opened == nullptr) return absl::NotFoundError(StrCat(path, ": ", LastSystemError()));
  const std::shared_ptr<gzFile_s> file(opened, gzclose);
  const uint64_t packed = SizeOfFile(path);
  TL_RETURN_IF_ERROR(Within(path, CheckUnpackedSize(packed, packed)));
  return std::make_unique<ReadingSource>(
      [file, packed, total = uint64_t{0}](char* out,
                                          size_t size) mutable -> absl::StatusOr<size_t> {
        const int count = gzread(file.get(), out, size);
        int error = Z_OK;
        gzerror(file.get(), &error);
        if (error == Z_ERRNO) return Invalid(LastSystemError());
        if (error != Z_OK) return Invalid("the gzip data is damaged or cut short");
        total += count;
        TL_RETURN_IF_ERROR(CheckUnpackedSize(total, packed > 0 ? packed : total));
        return count;
      });
}

OwnedSource OpenBytes(string_view bytes) { return std::make_unique<MemorySource>(bytes); }

absl::StatusOr<std::string> ReadAll(ByteSource& source, size_t max_bytes) {
  std::string bytes;
  while (true) {
    TL_ASSIGN_OR_RETURN(const string_view piece, source.Next());
    if (piece.empty()) return bytes;
    if (bytes.size() + piece.size() > max_bytes) return OverByteLimit(max_bytes);
    StrAppend(&bytes, piece);
  }
}

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes) {
  TL_ASSIGN_OR_RETURN(const OwnedSource source, OpenFile(path));
  if (SizeOfFile(path) > max_bytes) return Within(path, OverByteLimit(max_bytes));
  absl::StatusOr<std::string> bytes = ReadAll(*source, max_bytes);
  if (!bytes.ok()) return Within(path, bytes.status());
  return bytes;
}

absl::StatusOr<ZipArchive> ZipArchive::Open(string_view bytes) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  zip_t* opened = source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, &error) : nullptr;
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (opened == nullptr) {
    zip_source_free(source);
    return Invalid("cannot be read as a zip: ", cause);
  }
  ZipArchive archive;
  archive.archive_.reset(opened, zip_discard);
  const int64_t entries = zip_get_num_entries(opened, 0);
  if (entries > kMaxZipEntries)
    return Invalid("the zip is over the limit of ", kMaxZipEntries, " files");
  uint64_t unpacked = 0;
  for (int64_t i = 0; i < entries; ++i) {
    zip_stat_t entry{};
    zip_stat_index(opened, i, 0, &entry);
    // So that the sum cannot overflow.
    unpacked += std::min<uint64_t>(entry.size, kMaxUnpackedBytes + 1);
  }
  TL_RETURN_IF_ERROR(CheckUnpackedSize(unpacked, bytes.size()));
  return archive;
}

std::vector<std::string> ZipArchive::Names() const {
  std::vector<std::string> names;
  for (int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, 0)) names.emplace_back(name);
  }
  return names;
}

absl::StatusOr<OwnedSource> ZipArchive::OpenEntry(const std::string& name) const {
  zip_file_t* opened = zip_fopen(archive_.get(), name.c_str(), 0);
  if (opened == nullptr) return Invalid(name, ": ", zip_strerror(archive_.get()));
  const std::shared_ptr<zip_file_t> file(opened, zip_fclose);
  zip_stat_t entry{};
  zip_stat(archive_.get(), name.c_str(), 0, &entry);
  return std::make_unique<ReadingSource>(
      [file, left = entry.size](char* out, size_t size) mutable -> absl::StatusOr<size_t> {
        const int64_t count = zip_fread(file.get(), out, size);
        if (count < 0) return Invalid("the zip is damaged: ", zip_file_strerror(file.get()));
        if (static_cast<uint64_t>(count) > left)
          return Invalid("the zip is damaged: this file holds more than it says");
        left -= count;
        return count;
      });
}

}  // namespace tapledger
