#include "tests/support/fragile_disk.h"

#include <rocksdb/env.h>

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <set>

namespace tapledger {

struct Inode {
  // What reads show, and what is on the disk.
  std::string cached;
  std::string stored;
  // From where `cached` has still to be written; past its end if nothing has.
  size_t dirty_from = SIZE_MAX;

  void Write(size_t offset, const rocksdb::Slice& data) {
    cached.resize(std::max(cached.size(), offset + data.size()));
    cached.replace(offset, data.size(), data.data(), data.size());
    dirty_from = std::min(dirty_from, offset);
  }

  // Writes the dirty bytes before `end` out.
  void Store(size_t end) {
    if (dirty_from < end) {
      stored.resize(std::max(stored.size(), end));
      stored.replace(dirty_from, end - dirty_from, cached, dirty_from, end - dirty_from);
    }
    dirty_from = SIZE_MAX;
  }
};

namespace {

using rocksdb::EnvOptions;
using rocksdb::Slice;
using rocksdb::Status;

using Names = std::map<std::string, std::shared_ptr<Inode>>;

std::string Normal(const std::string& path) {
  std::string normal = std::filesystem::path(path).lexically_normal();
  if (normal.size() > 1 && normal.back() == '/') normal.pop_back();
  return normal;
}

std::string ParentOf(const std::string& path) { return std::filesystem::path(path).parent_path(); }

}  // namespace

class FragileDisk::Files : public rocksdb::EnvWrapper {
 public:
  Files() : EnvWrapper(Env::Default()) {}
  const char* Name() const override { return "FragileDisk"; }

  Status NewSequentialFile(const std::string& path, std::unique_ptr<rocksdb::SequentialFile>* file,
                           const EnvOptions& /*options*/) override {
    return Open(path, file);
  }
  Status NewRandomAccessFile(const std::string& path,
                             std::unique_ptr<rocksdb::RandomAccessFile>* file,
                             const EnvOptions& /*options*/) override {
    return Open(path, file);
  }
  Status NewRandomRWFile(const std::string& path, std::unique_ptr<rocksdb::RandomRWFile>* file,
                         const EnvOptions& /*options*/) override {
    return Open(path, file);
  }
  Status ReopenWritableFile(const std::string& path, std::unique_ptr<rocksdb::WritableFile>* file,
                            const EnvOptions& /*options*/) override {
    return Open(path, file);
  }
  Status NewWritableFile(const std::string& path, std::unique_ptr<rocksdb::WritableFile>* file,
                         const EnvOptions& /*options*/) override {
    const Status made =
        Step(Kind::kWrite, [&] { names_[Normal(path)] = std::make_shared<Inode>(); });
    return made.ok() ? Open(path, file) : made;
  }
  Status NewDirectory(const std::string& path,
                      std::unique_ptr<rocksdb::Directory>* folder) override {
    *folder = std::make_unique<Folder>(*this, Normal(path));
    return Status::OK();
  }

  Status FileExists(const std::string& path) override {
    return Find(path) ? Status::OK() : Status::NotFound();
  }
  Status GetFileSize(const std::string& path, uint64_t* size) override {
    const std::lock_guard lock(mutex_);
    const std::shared_ptr<Inode> inode = Find(path);
    if (inode) *size = inode->cached.size();
    return inode ? Status::OK() : Status::PathNotFound(path);
  }
  Status GetFileModificationTime(const std::string& /*path*/, uint64_t* time) override {
    *time = std::time(nullptr);
    return Status::OK();
  }
  Status GetFreeSpace(const std::string& /*path*/, uint64_t* bytes) override {
    *bytes = 0;
    return Status::NotSupported();
  }
  Status GetChildren(const std::string& folder, std::vector<std::string>* children) override {
    const std::lock_guard lock(mutex_);
    children->clear();
    const std::string parent = Normal(folder);
    for (const auto& [path, inode] : names_) {
      if (ParentOf(path) == parent) children->push_back(path.substr(parent.size() + 1));
    }
    return Status::OK();
  }
  Status GetChildrenFileAttributes(const std::string& folder,
                                   std::vector<FileAttributes>* children) override {
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the wrapper would ask the real disk.
    return Env::GetChildrenFileAttributes(folder, children);
  }

  Status CreateDirIfMissing(const std::string& path) override {
    return Find(path)
               ? Status::OK()
               : Step(Kind::kWrite, [&] { names_[Normal(path)] = std::make_shared<Inode>(); });
  }
  Status DeleteFile(const std::string& path) override {
    return Find(path) ? Step(Kind::kRename, [&] { names_.erase(Normal(path)); })
                      : Status::PathNotFound(path);
  }
  Status LinkFile(const std::string& from, const std::string& to) override {
    return Find(from) ? Step(Kind::kRename, [&] { names_[Normal(to)] = Find(from); })
                      : Status::PathNotFound(from);
  }
  Status RenameFile(const std::string& from, const std::string& to) override {
    if (!Find(from)) return Status::PathNotFound(from);
    return Step(Kind::kRename, [&] { names_[Normal(to)] = names_.extract(Normal(from)).mapped(); });
  }
  Status LockFile(const std::string& /*path*/, rocksdb::FileLock** lock) override {
    *lock = new rocksdb::FileLock();
    return Status::OK();
  }
  Status UnlockFile(rocksdb::FileLock* lock) override {
    delete lock;
    return Status::OK();
  }

 private:
  friend class FragileDisk;
  enum class Kind { kWrite, kSync, kRename };

  // One open file, in whichever way it was opened.
  class Handle : public rocksdb::SequentialFile,
                 public rocksdb::RandomAccessFile,
                 public rocksdb::WritableFile,
                 public rocksdb::RandomRWFile {
   public:
    Handle(Files& files, std::shared_ptr<Inode> inode) : files_(files), inode_(std::move(inode)) {}

    Status Read(uint64_t offset, size_t size, Slice* result, char* scratch) const override {
      const std::lock_guard lock(files_.mutex_);
      *result = {scratch, inode_->cached.copy(scratch, size,
                                              std::min<size_t>(offset, inode_->cached.size()))};
      return Status::OK();
    }
    Status Read(size_t size, Slice* result, char* scratch) override {
      Status status = Read(offset_, size, result, scratch);
      offset_ += result->size();
      return status;
    }
    Status Skip(uint64_t size) override {
      offset_ += size;
      return Status::OK();
    }

    using rocksdb::WritableFile::Append;
    Status Append(const Slice& data) override {
      return files_.Step(Kind::kWrite, [&] { inode_->Write(inode_->cached.size(), data); });
    }
    Status Write(uint64_t offset, const Slice& data) override {
      return files_.Step(Kind::kRename, [&] { inode_->Write(offset, data); });
    }
    Status Sync() override {
      const std::lock_guard lock(files_.mutex_);
      Status status = files_.Step(Kind::kSync, [&] { inode_->Store(inode_->cached.size()); });
      // As Linux does, it marks pages clean that it could not write.
      if (!status.ok() && files_.fault_ == Fault::kFailedSync) inode_->dirty_from = SIZE_MAX;
      return status;
    }
    Status Flush() override { return Status::OK(); }
    Status Close() override { return Status::OK(); }

   private:
    Files& files_;
    std::shared_ptr<Inode> inode_;
    uint64_t offset_ = 0;
  };

  class Folder : public rocksdb::Directory {
   public:
    Folder(Files& files, std::string path) : files_(files), path_(std::move(path)) {}
    Status Close() override { return Status::OK(); }
    Status Fsync() override {
      return files_.Step(Kind::kSync, [&] {
        const auto inside = [&](const auto& name) { return ParentOf(name.first) == path_; };
        std::erase_if(files_.stored_names_, inside);
        std::copy_if(files_.names_.begin(), files_.names_.end(),
                     std::inserter(files_.stored_names_, files_.stored_names_.end()), inside);
      });
    }

   private:
    Files& files_;
    std::string path_;
  };

  std::shared_ptr<Inode> Find(const std::string& path) {
    const std::lock_guard lock(mutex_);
    const auto found = names_.find(Normal(path));
    return found == names_.end() ? nullptr : found->second;
  }

  template <typename File>
  Status Open(const std::string& path, std::unique_ptr<File>* file) {
    std::shared_ptr<Inode> inode = Find(path);
    if (!inode) return Status::PathNotFound(path);
    *file = std::make_unique<Handle>(*this, std::move(inode));
    return Status::OK();
  }

  template <typename Change>
  Status Step(Kind kind, Change change) {
    const std::lock_guard lock(mutex_);
    if (fault_ && --steps_left_ < 0) {
      const bool strikes = fault_ == Fault::kPowerCut ||
                           (fault_ == Fault::kFull && kind == Kind::kWrite) ||
                           (fault_ == Fault::kFailedSync && kind == Kind::kSync && !struck_);
      struck_ |= strikes;
      if (strikes)
        return fault_ == Fault::kFull ? Status::NoSpace("No space left on device")
                                      : Status::IOError("fault");
    }
    change();
    return Status::OK();
  }

  std::recursive_mutex mutex_;
  Names names_;
  Names stored_names_;
  std::optional<Fault> fault_;
  int steps_left_ = 0;
  bool struck_ = false;
};

FragileDisk::FragileDisk() : files_(std::make_unique<Files>()) {}
FragileDisk::~FragileDisk() = default;

rocksdb::Env* FragileDisk::env() { return files_.get(); }

void FragileDisk::Plan(Fault fault, int after_steps) {
  const std::lock_guard lock(files_->mutex_);
  files_->fault_ = fault;
  files_->steps_left_ = after_steps;
  files_->struck_ = false;
}

bool FragileDisk::struck() const {
  const std::lock_guard lock(files_->mutex_);
  return files_->struck_;
}

void FragileDisk::Mend() {
  const std::lock_guard lock(files_->mutex_);
  files_->fault_.reset();
  files_->struck_ = false;
}

void FragileDisk::Reboot(std::mt19937_64& random) {
  Mend();
  if (random() % 2 == 0) files_->stored_names_ = files_->names_;
  // A folder whose own name is lost takes its files with it. A parent sorts before its children.
  const std::string root = files_->names_.empty() ? "" : ParentOf(files_->names_.begin()->first);
  std::set<std::string> kept = {root};
  std::erase_if(files_->stored_names_, [&](const auto& name) {
    return !kept.contains(ParentOf(name.first)) || !kept.insert(name.first).second;
  });
  for (const auto& [path, inode] : files_->stored_names_) {
    if (inode->dirty_from < inode->cached.size()) {
      // What fits in a sector is written whole or not at all. More can tear, and leave zeroes.
      constexpr size_t kSector = 512;
      const size_t dirty = inode->cached.size() - inode->dirty_from;
      const bool overwrites = inode->dirty_from < inode->stored.size() && dirty <= kSector;
      inode->Store(inode->dirty_from +
                   (overwrites ? random() % 2 * dirty : random() % (dirty + 1)));
      if (random() % 4 == 0)
        inode->stored.resize(std::max(inode->stored.size(), inode->cached.size()));
    }
    inode->cached = inode->stored;
  }
  files_->names_ = files_->stored_names_;
}

}  // namespace tapledger
