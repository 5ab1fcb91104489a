#pragma once

#include <cstdint>
#include <memory>
#include <random>

namespace rocksdb {
class Env;
}

namespace tapledger {

// A file system in memory that keeps only what was synced: a file's bytes by syncing the file, and
// its name by syncing the folder.
class FragileDisk {
 public:
  enum class Fault {
    // That one sync fails, and what it covered shows in reads but never reaches the disk.
    kFailedSync,
    // Writes fail until Mend.
    kFull,
    // Everything fails until Reboot.
    kPowerCut,
  };

  FragileDisk();
  ~FragileDisk();

  rocksdb::Env* env();

  // The fault strikes after so many more steps that change something.
  void Plan(Fault fault, int after_steps);
  // Whether the planned fault has struck.
  bool struck() const;
  // Drops the plan, and makes room on a full disk.
  void Mend();

  // With no store open. What was not synced is lost, or torn, or there after all, by `random`.
  void Reboot(std::mt19937_64& random);

 private:
  class Files;
  std::unique_ptr<Files> files_;
};

}  // namespace tapledger
