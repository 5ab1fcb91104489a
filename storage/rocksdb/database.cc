#include "storage/rocksdb/database.h"

#include <rocksdb/db.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/utilities/backup_engine.h>

#include <thread>

#include "absl/cleanup/cleanup.h"
#include "codec/codec.h"
#include "storage/buffer/write_buffer.h"
#include "storage/format.h"
#include "storage/rocksdb/files.h"
#include "storage/rocksdb/rocks_instance.h"

namespace tapledger::storage {
namespace {

// Sorts before every key of the store's user.
constexpr string_view kPositionKey("\0position", 9);

rocksdb::ReadOptions At(const rocksdb::Snapshot* snapshot) {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot;
  return options;
}

}  // namespace

Checkpoint::Checkpoint(std::shared_ptr<RocksInstance> rocks)
    : rocks_(std::move(rocks)), db_(rocks_->db()), snapshot_(db_.GetSnapshot()) {}

Checkpoint::~Checkpoint() { db_.ReleaseSnapshot(snapshot_); }

absl::StatusOr<bool> Checkpoint::Get(string_view key, std::string& value) const {
  rocksdb::PinnableSlice found;
  const rocksdb::Status status =
      db_.Get(At(snapshot_), db_.DefaultColumnFamily(), ToSlice(key), &found);
  if (status.IsNotFound()) return false;
  TL_RETURN_IF_ERROR(ToStatus(status));
  value.insert(0, found.data(), found.size());
  return true;
}

absl::StatusOr<std::vector<std::optional<std::string>>> Checkpoint::GetMany(
    std::span<const string_view> keys) const {
  std::vector<rocksdb::Slice> slices;
  slices.reserve(keys.size());
  for (const string_view key : keys) slices.push_back(ToSlice(key));
  std::vector<rocksdb::PinnableSlice> found(keys.size());
  std::vector<rocksdb::Status> statuses(keys.size());
  const auto read = [&](size_t first, size_t end) {
    db_.MultiGet(At(snapshot_), db_.DefaultColumnFamily(), end - first, &slices[first],
                 &found[first], &statuses[first], /*sorted_input=*/true);
  };
  // Reading this many keys takes about a millisecond, which is worth a second thread.
  constexpr size_t kMany = 100;
  if (keys.size() >= kMany) {
    const std::jthread helper(read, 0, keys.size() / 2);
    read(keys.size() / 2, keys.size());
  } else if (!keys.empty()) {
    read(0, keys.size());
  }
  std::vector<std::optional<std::string>> values(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    if (statuses[i].IsNotFound()) continue;
    TL_RETURN_IF_ERROR(ToStatus(statuses[i]));
    values[i] = found[i].ToString();
  }
  return values;
}

absl::Status Checkpoint::Scan(const KeyRange& range, Visitor visit, bool fill_cache) const {
  rocksdb::ReadOptions options = At(snapshot_);
  options.fill_cache = fill_cache;
  const rocksdb::Slice end = range.end;
  options.iterate_upper_bound = &end;
  const std::unique_ptr<rocksdb::Iterator> it(db_.NewIterator(options));
  it->Seek(range.begin);
  while (it->Valid() && visit(ToView(it->key()), ToView(it->value()))) it->Next();
  return ToStatus(it->status());
}

uint64_t Checkpoint::BytesIn(const KeyRange& range) const {
  const rocksdb::Range keys(range.begin, range.end);
  uint64_t bytes = 0;
  db_.GetApproximateSizes(&keys, 1, &bytes).PermitUncheckedError();
  return bytes;
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(rocksdb::Env& env,
                                                         const std::string& folder,
                                                         size_t cache_bytes) {
  std::unique_ptr<Database> database(new Database(env, folder, cache_bytes));
  TL_RETURN_IF_ERROR(ToStatus(env.CreateDirIfMissing(folder)));
  if (const rocksdb::Status status = env.LockFile(folder + "/LOCK", &database->lock_);
      !status.ok()) {
    return absl::FailedPreconditionError(
        StrCat("cannot lock the store: is a server running on it, or does another user own it? (",
               status.ToString(), ")"));
  }
  const MutexLock lock(database->mutex_);
  TL_ASSIGN_OR_RETURN(database->rocks_, RocksInstance::Open(env, folder, cache_bytes));
  return database;
}

Database::~Database() {
  rocks_.reset();
  if (lock_ != nullptr) env_.UnlockFile(lock_).PermitUncheckedError();
}

std::shared_ptr<RocksInstance> Database::rocks() const {
  const MutexLock lock(mutex_);
  return rocks_;
}

absl::Status Database::Ingest(const WriteBuffer& buffer, const Tip& tip) {
  // After a crash this name may still be a link to a file that is in use: it must not be rewritten.
  const std::string path = folder_ + "/incoming";
  if (!env_.FileExists(path).IsNotFound()) TL_RETURN_IF_ERROR(ToStatus(env_.DeleteFile(path)));
  const std::shared_ptr<RocksInstance> target = rocks();
  const rocksdb::Options options = target->CheckpointOptions();
  rocksdb::SstFileWriter file(rocksdb::EnvOptions(options), options, nullptr,
                              /*invalidate_page_cache=*/false);
  TL_RETURN_IF_ERROR(ToStatus(file.Open(path)));
  TL_RETURN_IF_ERROR(ToStatus(file.Put(ToSlice(kPositionKey), Encode(tip))));
  TL_RETURN_IF_ERROR(
      buffer.Drain([&](string_view key, WriteBuffer::Found found, string_view value) {
        if (found == WriteBuffer::Found::kDeleted) return ToStatus(file.Delete(ToSlice(key)));
        if (found == WriteBuffer::Found::kTail)
          return ToStatus(file.Merge(ToSlice(key), ToSlice(value)));
        return ToStatus(file.Put(ToSlice(key), ToSlice(value)));
      }));
  TL_RETURN_IF_ERROR(ToStatus(file.Finish()));
  return target->Ingest(path);
}

std::shared_ptr<const Checkpoint> Database::Latest() const {
  return std::make_shared<Checkpoint>(rocks());
}

absl::StatusOr<Tip> Database::tip() const {
  std::string bytes;
  TL_ASSIGN_OR_RETURN(const bool found, Latest()->Get(kPositionKey, bytes));
  Tip tip;
  if (found && !Decode(bytes, tip)) return Damaged("the checkpoint's position is damaged");
  return tip;
}

absl::Status Database::Resume() {
  const std::shared_ptr<RocksInstance> old = rocks();
  if (old->status().ok()) return absl::OkStatus();
  old->Retire();
  TL_ASSIGN_OR_RETURN(std::shared_ptr<RocksInstance> fresh,
                      RocksInstance::Open(env_, folder_, cache_bytes_));
  const MutexLock lock(mutex_);
  rocks_ = std::move(fresh);
  return absl::OkStatus();
}

absl::Status Database::Compact() {
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForce;
  options.exclusive_manual_compaction = false;
  return ToStatus(rocks()->db().CompactRange(options, nullptr, nullptr));
}

bool Database::compacting() const {
  uint64_t running = 0;
  return rocks()->db().GetIntProperty(rocksdb::DB::Properties::kNumRunningCompactions, &running) &&
         running > 0;
}

size_t Database::sorted_runs() const {
  rocksdb::ColumnFamilyMetaData files;
  rocks()->db().GetColumnFamilyMetaData(&files);
  size_t runs = 0;
  for (const rocksdb::LevelMetaData& level : files.levels) {
    runs += level.level == 0 ? level.files.size() : std::min<size_t>(level.files.size(), 1);
  }
  return runs;
}

absl::Status Database::Backup(const std::string& folder, uint32_t keep, int format) {
  // RocksDB says that two writers may wreck a folder of backups.
  TL_RETURN_IF_ERROR(ToStatus(env_.CreateDirIfMissing(folder)));
  rocksdb::FileLock* lock = nullptr;
  if (const rocksdb::Status status = env_.LockFile(folder + "/LOCK", &lock); !status.ok()) {
    return absl::FailedPreconditionError(StrCat(
        "cannot lock the backups: does another server use that folder? (", status.ToString(), ")"));
  }
  const absl::Cleanup unlock = [&] { env_.UnlockFile(lock).PermitUncheckedError(); };
  rocksdb::BackupEngine* opened = nullptr;
  TL_RETURN_IF_ERROR(
      ToStatus(rocksdb::BackupEngine::Open(rocksdb::BackupEngineOptions(folder), &env_, &opened)));
  const std::unique_ptr<rocksdb::BackupEngine> backups(opened);
  rocksdb::BackupID id = 0;
  TL_RETURN_IF_ERROR(
      ToStatus(backups->CreateNewBackupWithMetadata({}, &rocks()->db(), FormatText(format), &id)));
  if (const rocksdb::Status read = backups->VerifyBackup(id, /*verify_with_checksum=*/true);
      !read.ok()) {
    // Left there, it would be the one that is restored, and would count as fresh.
    backups->DeleteBackup(id).PermitUncheckedError();
    return ToStatus(read);
  }
  return keep > 0 ? ToStatus(backups->PurgeOldBackups(keep)) : absl::OkStatus();
}

int64_t Database::LatestBackupTime(rocksdb::Env& env, const std::string& backups) {
  rocksdb::BackupEngineReadOnly* opened = nullptr;
  if (backups.empty() || !env.FileExists(backups + "/meta").ok() ||
      !rocksdb::BackupEngineReadOnly::Open(rocksdb::BackupEngineOptions(backups), &env, &opened)
           .ok()) {
    return 0;
  }
  const std::unique_ptr<rocksdb::BackupEngineReadOnly> engine(opened);
  rocksdb::BackupInfo latest;
  return engine->GetLatestBackupInfo(&latest).ok() ? latest.timestamp : 0;
}

absl::StatusOr<int> Database::Restore(rocksdb::Env& env, const std::string& backups,
                                      const std::string& folder) {
  if (!env.FileExists(backups + "/meta").ok())
    return absl::NotFoundError(StrCat(backups, " holds no backup"));
  rocksdb::BackupEngineReadOnly* opened = nullptr;
  TL_RETURN_IF_ERROR(ToStatus(
      rocksdb::BackupEngineReadOnly::Open(rocksdb::BackupEngineOptions(backups), &env, &opened)));
  const std::unique_ptr<rocksdb::BackupEngineReadOnly> engine(opened);
  rocksdb::BackupInfo latest;
  TL_RETURN_IF_ERROR(ToStatus(engine->GetLatestBackupInfo(&latest)));
  // RocksDB would pass over a damaged backup in silence, and restore an older one.
  std::vector<rocksdb::BackupID> damaged;
  engine->GetCorruptedBackups(&damaged);
  for (const rocksdb::BackupID id : damaged) {
    if (id > latest.backup_id)
      return Damaged("the latest backup, ", backups, "/meta/", id, ", is damaged");
  }
  TL_ASSIGN_OR_RETURN(const int format, ParseFormat(latest.app_metadata, "the latest backup"));
  const rocksdb::Status status =
      engine->RestoreDBFromBackup(rocksdb::RestoreOptions(), latest.backup_id, folder, folder);
  // Restoring does not say which file is damaged, and verifying does.
  if (status.IsCorruption()) {
    TL_RETURN_IF_ERROR(
        ToStatus(engine->VerifyBackup(latest.backup_id, /*verify_with_checksum=*/true)));
  }
  TL_RETURN_IF_ERROR(ToStatus(status));
  return format;
}

absl::Status Database::VerifyChecksums() const { return ToStatus(rocks()->db().VerifyChecksum()); }

}  // namespace tapledger::storage
