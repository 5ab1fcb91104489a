#include "storage/rocksdb/rocks_instance.h"

#include <rocksdb/cache.h>
#include <rocksdb/convenience.h>
#include <rocksdb/db.h>
#include <rocksdb/file_system.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/listener.h>
#include <rocksdb/merge_operator.h>
#include <rocksdb/table.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <thread>

#include "common/log.h"
#include "common/mutex.h"
#include "storage/rocksdb/files.h"

namespace tapledger::storage {
namespace {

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

// RocksDB's own log file fails an assertion, and aborts, once a write to it has met a full disk.
class ErrorLog : public rocksdb::Logger {
 public:
  ErrorLog() : Logger(rocksdb::ERROR_LEVEL) {}

  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
  void Logv(rocksdb::InfoLogLevel level, const char* format, va_list arguments) override {
    if (level != rocksdb::ERROR_LEVEL && level != rocksdb::FATAL_LEVEL) return;
    std::array<char, 500> text{};
    (void)std::vsnprintf(text.data(), text.size(), format, arguments);
    Log(Level::kError, "RocksDB reports an error", {{"error", text.data()}});
  }
};

rocksdb::BlockBasedTableOptions TableOptions() {
  rocksdb::BlockBasedTableOptions table;
  // Debian's build computes CRC32C in software.
  table.checksum = rocksdb::kXXH3;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  // Restart points are a few entries apart, so that finding one entry parses hardly any other.
  table.block_restart_interval = 4;
  return table;
}

rocksdb::Options DatabaseOptions(rocksdb::Env& env, size_t cache_bytes) {
  rocksdb::BlockBasedTableOptions table = TableOptions();
  table.block_cache = rocksdb::NewLRUCache(cache_bytes, /*num_shard_bits=*/2);
  // Indexes and filters live in that cache, in small parts, so memory does not grow with the data.
  table.cache_index_and_filter_blocks = true;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  table.partition_filters = true;
  // The files that checkpoints write have unpartitioned indexes and filters. Pin those in the
  // cache.
  table.metadata_cache_options.unpartitioned_pinning = rocksdb::PinningTier::kAll;

  rocksdb::Options options;
  options.env = &env;
  options.create_if_missing = true;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.merge_operator = std::make_shared<Concatenate>();
  options.compression = rocksdb::kLZ4Compression;
  // Each checkpoint spans all the keys, which levelled compaction would rewrite over and over.
  options.compaction_style = rocksdb::kCompactionStyleUniversal;
  // That is about 15 million taps. With 11 runs, a scan of all cards spends half its time on them.
  options.level0_file_num_compaction_trigger = 8;
  options.compaction_options_universal.min_merge_width = 4;
  options.target_file_size_base = uint64_t{256} << 20;
  // Spreads writing out, so that a sync of the journal does not queue behind a whole table file.
  options.bytes_per_sync = uint64_t{1} << 20;
  // Periodic compaction removes erased data from even the oldest files within a month. RocksDB
  // looks at their age only when it ingests a file, and the daily sweep makes sure that it does.
  options.periodic_compaction_seconds = uint64_t{27} * 24 * 3600;
  options.info_log = std::make_shared<ErrorLog>();
  return options;
}

// A power cut can leave the manifest's last write padded with zeroes, which RocksDB takes for
// damage. Without the zeroes it is a torn write, which RocksDB ignores. Returns whether any were
// removed.
bool TrimTornManifest(rocksdb::Env& env, const std::string& folder) {
  std::string name;
  std::string bytes;
  if (!ReadFileToString(&env, folder + "/CURRENT", &name).ok() || !name.starts_with("MANIFEST-")) {
    return false;
  }
  name.pop_back();
  if (!ReadFileToString(&env, StrCat(folder, "/", name), &bytes).ok() || !bytes.ends_with('\0')) {
    return false;
  }
  bytes.resize(bytes.find_last_not_of('\0') + 1);
  return ReplaceFile(env, folder, name, bytes).ok();
}

}  // namespace

class RocksInstance::Files : public rocksdb::FileSystemWrapper {
 public:
  using FileSystemWrapper::FileSystemWrapper;
  const char* Name() const override { return "tapledger.files"; }

  // Database holds the folder's real lock, which must outlive any one instance, so this one is a
  // dummy.
  rocksdb::IOStatus LockFile(const std::string& /*path*/, const rocksdb::IOOptions& /*options*/,
                             rocksdb::FileLock** lock,
                             rocksdb::IODebugContext* /*debug*/) override {
    *lock = &lock_;
    return {};
  }
  rocksdb::IOStatus UnlockFile(rocksdb::FileLock* /*lock*/, const rocksdb::IOOptions& /*options*/,
                               rocksdb::IODebugContext* /*debug*/) override {
    return {};
  }

  // After a failed ingestion RocksDB deletes the table file, though the manifest may already name
  // it. So keep the file: if the manifest does not name it, the next instance deletes it.
  rocksdb::IOStatus DeleteFile(const std::string& path, const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override {
    if (retired || (ingesting == std::this_thread::get_id() && path.ends_with(".sst"))) return {};
    return FileSystemWrapper::DeleteFile(path, options, debug);
  }

  std::atomic<bool> retired = false;
  std::atomic<std::thread::id> ingesting;

 private:
  rocksdb::FileLock lock_;
};

class RocksInstance::Errors : public rocksdb::EventListener {
 public:
  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* error) override {
    Note(ToStatus(*error));
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* resume) override {
    *resume = false;
  }

  void Note(const absl::Status& error) {
    const MutexLock lock(mutex_);
    first_.Update(error);
  }
  absl::Status first() const {
    const MutexLock lock(mutex_);
    return first_;
  }

 private:
  mutable Mutex mutex_;
  absl::Status first_ ABSL_GUARDED_BY(mutex_);
};

absl::StatusOr<std::shared_ptr<RocksInstance>> RocksInstance::Open(rocksdb::Env& env,
                                                                   const std::string& folder,
                                                                   size_t cache_bytes) {
  std::shared_ptr<RocksInstance> instance(new RocksInstance());
  instance->files_ = std::make_shared<Files>(env.GetFileSystem());
  instance->errors_ = std::make_shared<Errors>();
  instance->env_ = rocksdb::NewCompositeEnv(instance->files_);
  rocksdb::Options options = DatabaseOptions(*instance->env_, cache_bytes);
  options.listeners = {instance->errors_};
  // Compaction runs at low priority, so that taps go first. Reads slow down as files pile up, which
  // in the end leaves time to compact them.
  env.LowerThreadPoolCPUPriority(rocksdb::Env::LOW, rocksdb::CpuPriority::kLow)
      .PermitUncheckedError();
  rocksdb::DB* db = nullptr;
  rocksdb::Status status = rocksdb::DB::Open(options, folder, &db);
  if (status.IsCorruption() && TrimTornManifest(env, folder)) {
    status = rocksdb::DB::Open(options, folder, &db);
  }
  TL_RETURN_IF_ERROR(ToStatus(status));
  instance->db_.reset(db);
  return instance;
}

RocksInstance::~RocksInstance() = default;

rocksdb::Options RocksInstance::CheckpointOptions() const {
  rocksdb::Options options = db_->GetOptions();
  rocksdb::BlockBasedTableOptions table = TableOptions();
  table.no_block_cache = true;
  options.compression = rocksdb::kNoCompression;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

absl::Status RocksInstance::Ingest(const std::string& path) {
  TL_RETURN_IF_ERROR(status());
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  files_->ingesting = std::this_thread::get_id();
  absl::Status ingested = ToStatus(db_->IngestExternalFile({path}, options));
  files_->ingesting = std::thread::id();
  errors_->Note(ingested);
  return ingested;
}

absl::Status RocksInstance::status() const { return errors_->first(); }

void RocksInstance::Retire() {
  files_->retired = true;
  rocksdb::CancelAllBackgroundWork(db_.get(), /*wait=*/true);
}

}  // namespace tapledger::storage
