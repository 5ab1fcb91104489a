#include "tests/simulator/old_store.h"

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "common/check.h"
#include "server/engine/verify/verify.h"
#include "storage/rocksdb/database.h"
#include "storage/rocksdb/files.h"
#include "tests/support/fragile_disk.h"

namespace tapledger {
namespace {

// Each file's bytes, by its path in the store.
using StoreImage = std::map<std::filesystem::path, std::string>;

StoreImage ReadImage(rocksdb::Env& env, const std::filesystem::path& folder) {
  StoreImage image;
  TL_CHECK(ReadFileToString(&env, folder / "FORMAT", &image["FORMAT"]).ok());
  for (const char* part : {"db", "journal"}) {
    std::vector<std::string> names;
    TL_CHECK(env.GetChildren(folder / part, &names).ok());
    for (const std::string& name : names)
      TL_CHECK(ReadFileToString(&env, folder / part / name, &image[StrCat(part, "/", name)]).ok());
  }
  return image;
}

void WriteImage(const StoreImage& image, const storage::StoreOptions& to) {
  rocksdb::Env& env = to.files();
  TL_CHECK(storage::MakeFolder(to).ok());
  for (const char* part : {"/db", "/journal"})
    TL_CHECK(env.CreateDirIfMissing(to.folder + part).ok());
  for (const auto& [path, bytes] : image) {
    const std::filesystem::path whole = to.folder / path;
    TL_CHECK(storage::ReplaceFile(env, whole.parent_path(), whole.filename(), bytes).ok());
  }
}

// RocksDB rewrites a table file in the background once that is a month old, which would race with
// the faults. So the same records are put in a new file first.
StoreImage ReadOldImage() {
  const std::filesystem::path kept =
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / "formats/1/store";
  FragileDisk disk;
  const storage::StoreOptions copy = {.folder = "/simulated/store", .env = disk.env()};
  WriteImage(ReadImage(*rocksdb::Env::Default(), kept), copy);
  TL_CHECK(
      storage::Database::Open(copy.files(), copy.folder + "/db", 1 << 20).value()->Compact().ok());
  return ReadImage(copy.files(), copy.folder);
}

}  // namespace

void CopyOldStore(const storage::StoreOptions& to) {
  static const StoreImage kImage = ReadOldImage();
  WriteImage(kImage, to);
}

uint64_t TapsInOldStore() {
  static const uint64_t kTaps = [] {
    FragileDisk disk;
    const storage::StoreOptions copy = {.folder = "/simulated/store",
                                        .serving = false,
                                        .cached_keys = 6,
                                        .buffer_bytes = 1 << 20,
                                        .env = disk.env()};
    CopyOldStore(copy);
    return VerifyStore(copy, {}).value().taps;
  }();
  return kTaps;
}

}  // namespace tapledger
