#include "io/file_set.h"

#include <filesystem>

#include "absl/strings/str_split.h"

namespace tapledger {

namespace fs = std::filesystem;

absl::StatusOr<FileSet> FileSet::FromFolder(const std::string& folder) {
  FileSet files;
  files.folder_ = fs::path(folder) / "";
  std::error_code error;
  constexpr int kDeepest = 3;
  fs::recursive_directory_iterator it(folder, fs::directory_options::follow_directory_symlink,
                                      error);
  for (; !error && it != fs::recursive_directory_iterator(); it.increment(error)) {
    const bool hidden = it->path().filename().string().starts_with('.');
    if (hidden || it.depth() >= kDeepest) it.disable_recursion_pending();
    std::error_code ignored;
    if (!hidden && it->is_regular_file(ignored))
      files.Add(it->path().lexically_relative(folder), "");
  }
  if (error) return absl::UnavailableError(StrCat(folder, ": ", error.message()));
  return files;
}

std::vector<std::string> FileSet::Names() const {
  std::vector<std::string> names;
  names.reserve(files_.size());
  for (const auto& [name, bytes] : files_) names.push_back(name);
  return names;
}

absl::StatusOr<OwnedSource> FileSet::Open(const std::string& name) const {
  const auto found = files_.find(name);
  if (found == files_.end()) return absl::NotFoundError(StrCat(Shown(name), ": no such file"));
  if (folder_.empty()) return OpenBytes(found->second);
  return OpenFile(folder_ + name);
}

absl::StatusOr<std::string> FileSet::Read(const std::string& name) const {
  constexpr size_t kMaxBytes = size_t{2} << 30;
  if (!folder_.empty() && Has(name)) return ReadFile(folder_ + name, kMaxBytes);
  TL_ASSIGN_OR_RETURN(const OwnedSource source, Open(name));
  absl::StatusOr<std::string> bytes = ReadAll(*source, kMaxBytes);
  if (!bytes.ok()) return Within(Shown(name), bytes.status());
  return bytes;
}

uint64_t FileSet::StoredBytes() const {
  uint64_t total = 0;
  for (const auto& [name, bytes] : files_) {
    std::error_code error;
    const uint64_t size = folder_.empty() ? bytes.size() : fs::file_size(folder_ + name, error);
    if (!error) total += size;
  }
  return total;
}

bool IsPlainPath(string_view name) {
  for (const string_view part : absl::StrSplit(name, '/')) {
    if (part.empty() || part == "." || part == "..") return false;
  }
  return IsUtf8(name) && name.find('\0') == string_view::npos;
}

}  // namespace tapledger
