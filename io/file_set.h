#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/byte_source.h"

namespace tapledger {

// The files of a folder, on disk or in memory, by their path within it.
class FileSet {
 public:
  // Lists the folder a few levels deep, and leaves out hidden files.
  static absl::StatusOr<FileSet> FromFolder(const std::string& folder);

  void Add(std::string name, std::string bytes) { files_[std::move(name)] = std::move(bytes); }

  std::vector<std::string> Names() const;
  bool Has(const std::string& name) const { return files_.contains(name); }
  absl::StatusOr<OwnedSource> Open(const std::string& name) const;
  // Fails for a file of over 2 GiB.
  absl::StatusOr<std::string> Read(const std::string& name) const;
  // The size of all the files as they are stored, without reading them.
  uint64_t StoredBytes() const;
  // The name by which a message should refer to the file.
  std::string Shown(const std::string& name) const { return folder_ + name; }

 private:
  // Empty for files in memory; otherwise it ends in a slash, and `files_` holds only the names.
  std::string folder_;
  std::map<std::string, std::string> files_;
};

// Whether the name is that of a file within a folder, and leads nowhere else.
bool IsPlainPath(string_view name);

}  // namespace tapledger
