#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/file_set.h"
#include "io/table_reader.h"

namespace tapledger {

// Finds a tariff's GTFS feed and opens its tables, whether it is a folder or a zip. It is called
// gtfs or bus.
class GtfsFolder {
 public:
  // `files` must outlive it.
  static absl::StatusOr<GtfsFolder> Find(const FileSet& files);

  // A feed by itself: a zip, or a folder of tables.
  static absl::StatusOr<GtfsFolder> OpenPath(const std::string& path);

  bool Has(const std::string& table) const;
  // Whether a table that it has holds nothing, not even a header.
  bool IsBlank(const std::string& table) const;
  absl::StatusOr<TableReader> Open(const std::string& table,
                                   const std::vector<string_view>& required) const;
  std::string Shown(const std::string& table) const { return shown_ + table; }

 private:
  absl::StatusOr<OwnedSource> OpenSource(const std::string& table) const;
  absl::Status TakeZip(std::string bytes, const std::string& shown);

  const FileSet* files_ = nullptr;
  std::unique_ptr<FileSet> own_files_;
  std::string prefix_;
  std::string shown_;
  std::unique_ptr<std::string> zip_bytes_;
  std::optional<ZipArchive> zip_;
  // The zip's entries by their last part: some feeds are zipped with their folder.
  std::map<std::string, std::string> entries_;
};

}  // namespace tapledger
