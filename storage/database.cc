#include "storage/database.h"

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/listener.h>
#include <rocksdb/merge_operator.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/table.h>
#include <rocksdb/utilities/backup_engine.h>

#include <atomic>

#include "common/codec.h"
#include "storage/files.h"
#include "storage/write_buffer.h"

namespace tapledger::storage {
namespace {

// Sorts before every key of the store's user.
constexpr string_view kPositionKey("\0position", 9);

class Concatenate : public rocksdb::MergeOperator {
 public:
  const char* Name() const override { return "tapledger.concatenate"; }

  bool FullMergeV2(const MergeOperationInput& in, MergeOperationOutput* out) const override {
    out->new_value.clear();
    if (in.existing_value != nullptr) StrAppend(&out->new_value, ToView(*in.existing_value));
    for (const rocksdb::Slice& tail : in.operand_list) StrAppend(&out->new_value, ToView(tail));
    return true;
  }

  bool PartialMergeMulti(const rocksdb::Slice& /*key*/, const std::deque<rocksdb::Slice>& tails,
                         std::string* joined, rocksdb::Logger* /*logger*/) const override {
    joined->clear();
    for (const rocksdb::Slice& tail : tails) StrAppend(joined, ToView(tail));
    return true;
  }
};

class ErrorWatch : public rocksdb::EventListener {
 public:
  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* error) override {
    seen_ = true;
    // It would be fatal, to protect a write-ahead log that we do not use. This allows Resume.
    if (error->IsIOError()) *error = {*error, rocksdb::Status::Severity::kHardError};
  }
  bool seen() const { return seen_; }

 private:
  std::atomic<bool> seen_ = false;
};

// Gives `target` the buffer's writes in order of key, after the position that they reach.
template <typename Target>
absl::Status Pour(const WriteBuffer& buffer, const Tip& tip, Target& target) {
  TL_RETURN_IF_ERROR(ToStatus(target.Put(ToSlice(kPositionKey), Encode(tip))));
  return buffer.Drain([&](string_view key, WriteBuffer::Found found, string_view value) {
    if (found == WriteBuffer::Found::kDeleted) return ToStatus(target.Delete(ToSlice(key)));
    if (found == WriteBuffer::Found::kTail)
      return ToStatus(target.Merge(ToSlice(key), ToSlice(value)));
    return ToStatus(target.Put(ToSlice(key), ToSlice(value)));
  });
}

// Slower than ingesting a file, and as atomic: one batch goes into one table file.
absl::Status WriteAndFlush(rocksdb::DB& db, const WriteBuffer& buffer, const Tip& tip) {
  rocksdb::WriteBatch batch;
  TL_RETURN_IF_ERROR(Pour(buffer, tip, batch));
  rocksdb::WriteOptions options;
  options.disableWAL = true;
  TL_RETURN_IF_ERROR(ToStatus(db.Write(options, &batch)));
  return ToStatus(db.Flush({}));
}

rocksdb::Options DatabaseOptions(rocksdb::Env& env, size_t cache_bytes) {
  rocksdb::BlockBasedTableOptions table;
  // Debian's build computes CRC32C in software.
  table.checksum = rocksdb::kXXH3;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  table.block_cache = rocksdb::NewLRUCache(cache_bytes);
  // Indexes and filters live in that cache, in small parts, so memory does not grow with the data.
  table.cache_index_and_filter_blocks = true;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  table.partition_filters = true;

  rocksdb::Options options;
  options.env = &env;
  options.create_if_missing = true;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.merge_operator = std::make_shared<Concatenate>();
  options.listeners = {std::make_shared<ErrorWatch>()};
  options.compression = rocksdb::kLZ4Compression;
  // Each checkpoint spans all the keys, which levelled compaction would rewrite over and over.
  options.compaction_style = rocksdb::kCompactionStyleUniversal;
  options.level0_file_num_compaction_trigger = 12;
  options.compaction_options_universal.min_merge_width = 4;
  options.target_file_size_base = uint64_t{256} << 20;
  // Spreads writing out, so that a sync of the journal does not queue behind a whole table file.
  options.bytes_per_sync = uint64_t{1} << 20;
  // So that what was erased leaves even the oldest files.
  options.periodic_compaction_seconds = uint64_t{30} * 24 * 3600;
  options.keep_log_file_num = 4;
  options.max_log_file_size = size_t{8} << 20;
  return options;
}

rocksdb::ReadOptions At(const rocksdb::Snapshot* snapshot) {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot;
  return options;
}

}  // namespace

Checkpoint::Checkpoint(rocksdb::DB& db) : db_(db), snapshot_(db.GetSnapshot()) {}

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
  db_.MultiGet(At(snapshot_), db_.DefaultColumnFamily(), keys.size(), slices.data(), found.data(),
               statuses.data(), /*sorted_input=*/true);
  std::vector<std::optional<std::string>> values(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    if (statuses[i].IsNotFound()) continue;
    TL_RETURN_IF_ERROR(ToStatus(statuses[i]));
    values[i] = found[i].ToString();
  }
  return values;
}

absl::Status Checkpoint::Scan(const KeyRange& range, Visitor visit) const {
  rocksdb::ReadOptions options = At(snapshot_);
  const rocksdb::Slice end = range.end;
  options.iterate_upper_bound = &end;
  const std::unique_ptr<rocksdb::Iterator> it(db_.NewIterator(options));
  it->Seek(range.begin);
  while (it->Valid() && visit(ToView(it->key()), ToView(it->value()))) it->Next();
  return ToStatus(it->status());
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(rocksdb::Env& env,
                                                         const std::string& folder,
                                                         size_t cache_bytes) {
  rocksdb::DB* db = nullptr;
  const rocksdb::Status status = rocksdb::DB::Open(DatabaseOptions(env, cache_bytes), folder, &db);
  if (status.IsIOError() && status.ToString().find("/LOCK") != std::string::npos) {
    return absl::FailedPreconditionError(
        StrCat("cannot lock the store: is a server running on it? (", status.ToString(), ")"));
  }
  TL_RETURN_IF_ERROR(ToStatus(status));
  std::unique_ptr<Database> database(new Database());
  database->db_.reset(db);
  database->incoming_path_ = folder + "/incoming";
  return database;
}

Database::~Database() = default;

absl::Status Database::Absorb(const WriteBuffer& buffer, const Tip& tip) {
  const rocksdb::Options options = db_->GetOptions();
  // RocksDB 7.8 aborts on ingesting a file once it has resumed after an error, until it is
  // reopened.
  const auto& errors = static_cast<const ErrorWatch&>(*options.listeners.front());
  if (errors.seen()) return WriteAndFlush(*db_, buffer, tip);

  // After a crash this name may still be a link to a file that is in use: it must not be rewritten.
  rocksdb::Env& env = *db_->GetEnv();
  if (!env.FileExists(incoming_path_).IsNotFound()) {
    TL_RETURN_IF_ERROR(ToStatus(env.DeleteFile(incoming_path_)));
  }
  rocksdb::SstFileWriter file(rocksdb::EnvOptions(options), options, nullptr,
                              /*invalidate_page_cache=*/false);
  TL_RETURN_IF_ERROR(ToStatus(file.Open(incoming_path_)));
  TL_RETURN_IF_ERROR(Pour(buffer, tip, file));
  TL_RETURN_IF_ERROR(ToStatus(file.Finish()));
  if (errors.seen()) return WriteAndFlush(*db_, buffer, tip);
  rocksdb::IngestExternalFileOptions ingest;
  ingest.move_files = true;
  ingest.write_global_seqno = false;
  return ToStatus(db_->IngestExternalFile({incoming_path_}, ingest));
}

std::shared_ptr<const Checkpoint> Database::Latest() const {
  return std::make_shared<Checkpoint>(*db_);
}

absl::StatusOr<Tip> Database::tip() const {
  std::string bytes;
  TL_ASSIGN_OR_RETURN(const bool found, Latest()->Get(kPositionKey, bytes));
  Tip tip;
  if (found && !Decode(bytes, tip)) return Damaged("the checkpoint's position is damaged");
  return tip;
}

absl::Status Database::Resume() {
  TL_RETURN_IF_ERROR(ToStatus(db_->Resume()));
  // What a failed flush left in memory must not pass for a checkpoint.
  return ToStatus(db_->Flush({}));
}

absl::Status Database::Compact() {
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForce;
  options.exclusive_manual_compaction = false;
  return ToStatus(db_->CompactRange(options, nullptr, nullptr));
}

bool Database::compacting() const {
  uint64_t running = 0;
  return db_->GetIntProperty(rocksdb::DB::Properties::kNumRunningCompactions, &running) &&
         running > 0;
}

absl::Status Database::Backup(const std::string& folder, uint32_t keep, const std::string& format) {
  rocksdb::BackupEngine* opened = nullptr;
  TL_RETURN_IF_ERROR(ToStatus(
      rocksdb::BackupEngine::Open(rocksdb::BackupEngineOptions(folder), db_->GetEnv(), &opened)));
  const std::unique_ptr<rocksdb::BackupEngine> backups(opened);
  rocksdb::BackupID id = 0;
  TL_RETURN_IF_ERROR(ToStatus(backups->CreateNewBackupWithMetadata({}, db_.get(), format, &id)));
  TL_RETURN_IF_ERROR(ToStatus(backups->VerifyBackup(id, /*verify_with_checksum=*/true)));
  return ToStatus(backups->PurgeOldBackups(keep));
}

absl::Status Database::Restore(rocksdb::Env& env, const std::string& backups,
                               const std::string& folder, const std::string& format) {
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
  if (latest.app_metadata != format) {
    return absl::FailedPreconditionError(StrCat("the backup is a ", Quoted(latest.app_metadata),
                                                ", which this release does not know"));
  }
  const rocksdb::Status status =
      engine->RestoreDBFromBackup(rocksdb::RestoreOptions(), latest.backup_id, folder, folder);
  // Restoring does not say which file is damaged, and verifying does.
  if (status.IsCorruption()) {
    TL_RETURN_IF_ERROR(
        ToStatus(engine->VerifyBackup(latest.backup_id, /*verify_with_checksum=*/true)));
  }
  return ToStatus(status);
}

absl::Status Database::VerifyChecksums() const { return ToStatus(db_->VerifyChecksum()); }

}  // namespace tapledger::storage
