#include "storage/store.h"

#include <filesystem>

#include "common/worker_pool.h"
#include "storage/database.h"
#include "storage/files.h"
#include "storage/write_buffer.h"

namespace tapledger::storage {
namespace {

// Committing blocks while this much waits for a sync.
constexpr size_t kMostUnsyncedBytes = size_t{32} << 20;

absl::Status CheckFormat(rocksdb::Env& env, const StoreOptions& options) {
  const std::string& folder = options.folder;
  const std::string ours = StrCat("tapledger store, format ", kFormatVersion, "\n");
  if (env.FileExists(folder + "/FORMAT").IsNotFound()) {
    if (env.FileExists(folder + "/db").ok() || env.FileExists(folder + "/journal").ok()) {
      return Damaged(folder, " holds a db or a journal, but no FORMAT file");
    }
    if (!options.create) return absl::NotFoundError(StrCat(folder, " holds no tapledger store"));
    std::error_code ignored;
    const std::string parent = std::filesystem::absolute(folder, ignored).parent_path();
    if (options.env == nullptr) std::filesystem::create_directories(parent, ignored);
    TL_RETURN_IF_ERROR(ToStatus(env.CreateDirIfMissing(folder)));
    TL_RETURN_IF_ERROR(SyncFolder(env, parent));
    return ReplaceFile(env, folder, "FORMAT", ours);
  }
  std::string theirs;
  TL_RETURN_IF_ERROR(ToStatus(ReadFileToString(&env, folder + "/FORMAT", &theirs)));
  if (theirs == ours) return absl::OkStatus();
  return absl::FailedPreconditionError(StrCat(folder, "/FORMAT says ", Quoted(theirs),
                                              ", and this release knows only format ",
                                              kFormatVersion));
}

absl::Status ForEachRecord(Journal& journal, Position from,
                           absl::FunctionRef<absl::Status(Position, string_view)> visit) {
  const std::unique_ptr<JournalCursor> cursor = journal.ReadFrom(from);
  for (Position position = from;; ++position) {
    TL_ASSIGN_OR_RETURN(const std::optional<string_view> record, cursor->Next());
    if (!record) return absl::OkStatus();
    TL_RETURN_IF_ERROR(visit(position, *record));
  }
}

}  // namespace

Store::Store(const StoreOptions& options)
    : options_(options), writer_(options.cached, options.cached_keys) {}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const StoreOptions& options) {
  rocksdb::Env& env = options.env != nullptr ? *options.env : *rocksdb::Env::Default();
  TL_RETURN_IF_ERROR(CheckFormat(env, options));
  std::unique_ptr<Store> store(new Store(options));
  // The database goes first: its lock guards the whole folder.
  TL_ASSIGN_OR_RETURN(store->database_,
                      Database::Open(env, options.folder + "/db", options.block_cache_bytes));
  TL_ASSIGN_OR_RETURN(store->journal_,
                      OpenLocalJournal(env, options.folder + "/journal", options.journal));
  TL_RETURN_IF_ERROR(SyncFolder(env, options.folder));
  TL_RETURN_IF_ERROR(store->Recover());
  store->syncer_ = NamedThread("journal", [self = store.get()] { self->SyncLoop(); });
  store->checkpointer_ = NamedThread("checkpoint", [self = store.get()] { self->CheckpointLoop(); });
  return store;
}

absl::Status Store::Recover() {
  TL_ASSIGN_OR_RETURN(const Position checkpointed, database_->position());
  if (checkpointed > journal_->last() || checkpointed + 1 < journal_->first()) {
    return Damaged("the database of ", options_.folder, " stands at record ", checkpointed,
                   ", but its journal holds records ", journal_->first(), " to ", journal_->last());
  }
  auto buffer = std::make_shared<WriteBuffer>(options_.buffer_bytes);
  TL_RETURN_IF_ERROR(ForEachRecord(*journal_, checkpointed + 1, [&](Position at, auto record) {
    const bool whole = ForEachWrite(record, [&](Operation operation, auto key, auto value) {
      buffer->Add(at, operation, key, value, !options_.unordered.Holds(key));
    });
    return whole ? absl::OkStatus() : Damaged("journal record ", at, " is malformed");
  }));
  committed_ = durable_ = journal_->last();
  layers_ = std::make_shared<Layers>(
      Layers{std::move(buffer), nullptr, database_->Latest(), options_.unordered});
  writer_.Begin(layers_, committed_ + 1);
  return absl::OkStatus();
}

Store::~Store() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  sync_wanted_.notify_all();
  checkpoint_wanted_.notify_all();
  if (syncer_.joinable()) syncer_.join();
  if (checkpointer_.joinable()) checkpointer_.join();
}

void Store::Commit(Done done) {
  std::string record = writer_.TakeRecord();
  std::unique_lock lock(mutex_);
  // What was decided on a failed read must never reach the disk.
  failure_.Update(writer_.status());
  progressed_.wait(lock, [this] { return unsynced_bytes_ < kMostUnsyncedBytes || !failure_.ok(); });
  if (failure_.ok() && !record.empty()) {
    ++committed_;
    unsynced_bytes_ += record.size();
    unsynced_.push_back(std::move(record));
  }
  waiting_.push_back(std::move(done));
  sync_wanted_.notify_one();
  if (layers_->active->bytes() >= options_.buffer_bytes) Freeze(lock);
  const std::shared_ptr<const Layers> layers = layers_;
  lock.unlock();
  writer_.Begin(layers, committed_ + 1);
}

void Store::Freeze(std::unique_lock<std::mutex>& lock) {
  progressed_.wait(lock, [this] { return layers_->frozen == nullptr || !failure_.ok(); });
  if (!failure_.ok()) return;
  frozen_at_ = committed_;
  layers_ = std::make_shared<Layers>(Layers{std::make_shared<WriteBuffer>(options_.buffer_bytes),
                                            layers_->active, layers_->checkpoint,
                                            options_.unordered});
  checkpoint_wanted_.notify_one();
}

absl::Status Store::Flush() {
  std::unique_lock lock(mutex_);
  if (layers_->active->bytes() > 0) Freeze(lock);
  progressed_.wait(lock, [this] { return layers_->frozen == nullptr || !failure_.ok(); });
  writer_.Begin(layers_, committed_ + 1);
  return failure_;
}

void Store::SyncLoop() {
  std::unique_lock lock(mutex_);
  while (true) {
    sync_wanted_.wait(lock, [this] { return closing_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    std::vector<std::string> records = std::exchange(unsynced_, {});
    std::vector<Done> waiting = std::exchange(waiting_, {});
    unsynced_bytes_ = 0;
    absl::Status status = failure_;
    lock.unlock();
    if (status.ok() && !records.empty()) status = journal_->Append(durable_ + 1, records);

    lock.lock();
    failure_.Update(status);
    if (status.ok()) durable_ += records.size();
    if (layers_->frozen) checkpoint_wanted_.notify_one();
    lock.unlock();
    progressed_.notify_all();
    for (const Done& done : waiting) done(status);
    records.clear();
    waiting.clear();
    lock.lock();
  }
}

void Store::CheckpointLoop() {
  while (true) {
    std::unique_lock lock(mutex_);
    checkpoint_wanted_.wait(lock, [this] {
      return closing_ || (failure_.ok() && layers_->frozen && durable_ >= frozen_at_);
    });
    if (closing_) return;
    // Held to the end, so that it is not freed under the lock.
    const std::shared_ptr<const Layers> before = layers_;
    const Position position = frozen_at_;
    lock.unlock();

    absl::Status status = database_->Absorb(*before->frozen, position);
    if (status.ok()) status = journal_->Trim(position);
    const std::shared_ptr<const Checkpoint> checkpoint = database_->Latest();

    lock.lock();
    failure_.Update(Within("cannot checkpoint", status));
    if (status.ok()) {
      layers_ = std::make_shared<Layers>(
          Layers{layers_->active, nullptr, checkpoint, options_.unordered});
    }
    lock.unlock();
    progressed_.notify_all();
  }
}

View Store::Read() const {
  const std::lock_guard lock(mutex_);
  return {layers_, durable_};
}

absl::Status Store::status() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

absl::Status Store::VerifyFiles() const {
  TL_RETURN_IF_ERROR(database_->VerifyChecksums());
  return ForEachRecord(*journal_, journal_->first(),
                       [](Position, string_view) { return absl::OkStatus(); });
}

}  // namespace tapledger::storage
