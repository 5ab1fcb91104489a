#include "storage/store.h"

#include <algorithm>

#include "common/log.h"
#include "common/worker_pool.h"
#include "storage/buffer/write_buffer.h"
#include "storage/joining.h"
#include "storage/rocksdb/database.h"

namespace tapledger::storage {
namespace {

using Clock = std::chrono::steady_clock;

// Committing blocks while this much waits for a sync.
constexpr size_t kMaxUnsyncedBytes = size_t{32} << 20;

std::chrono::microseconds Since(Clock::time_point start) {
  return std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - start);
}

absl::Status Disagreement(Position position) {
  return Damaged("this server's state disagrees with the journal at record ", position,
                 ": it is another store's journal, or one that lost commits, as when an "
                 "asynchronous replica is promoted");
}

}  // namespace

Store::Store(const StoreOptions& options)
    : options_(options), writer_(options.cached, options.cached_keys) {}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const StoreOptions& options) {
  if (!options.serving || options.shared.url.empty()) return OpenFolder(options);
  TL_ASSIGN_OR_RETURN(const bool is_new, PrepareToJoin(options));
  absl::StatusOr<std::unique_ptr<Store>> store = OpenFolder(options);
  // The backup is too old or another store's, or the journal has been trimmed just now.
  if (is_new && absl::IsDataLoss(store.status())) {
    TL_RETURN_IF_ERROR(RemoveNewStore(options));
    return Within("this new server cannot join, and its folder is left empty", store.status());
  }
  return store;
}

absl::StatusOr<std::unique_ptr<Store>> Store::OpenFolder(const StoreOptions& options) {
  TL_RETURN_IF_ERROR(CheckFormat(options));
  std::unique_ptr<Store> store(new Store(options));
  // The database goes first: its lock guards the whole folder.
  TL_ASSIGN_OR_RETURN(store->database_, Database::Open(options.files(), options.folder + "/db",
                                                       options.block_cache_bytes));
  TL_ASSIGN_OR_RETURN(const Tip stored, store->database_->tip());
  TL_ASSIGN_OR_RETURN(store->journal_, OpenJournal(options, stored.position));
  {
    const MutexLock lock(store->mutex_);
    store->committed_ = store->durable_ = stored;
    store->checkpointed_ = stored.position;
    store->SetLayers(std::make_shared<WriteBuffer>(options.buffer_bytes, 0), nullptr,
                     store->database_->Latest());
    store->writer_.Begin(store->layers_, stored);
  }
  store->syncer_ = NamedThread("journal", [self = store.get()] { self->SyncLoop(); });
  store->checkpointer_ =
      NamedThread("checkpoint", [self = store.get()] { self->CheckpointLoop(); });
  TL_RETURN_IF_ERROR(store->CheckTip());
  // The format goes up before any record is applied, because a checkpoint can follow at once. That
  // holds without serving too, if another server has raised the shared journal's.
  if (const std::optional<int> format =
          options.serving ? kFormatVersion : store->journal_->format()) {
    TL_RETURN_IF_ERROR(RaiseFormat(options, *format));
  }
  TL_RETURN_IF_ERROR(store->CatchUp());
  return store;
}

Store::~Store() {
  {
    const MutexLock lock(mutex_);
    closing_ = true;
  }
  sync_wanted_.NotifyAll();
  checkpoint_wanted_.NotifyAll();
  if (syncer_.joinable()) syncer_.join();
  if (checkpointer_.joinable()) checkpointer_.join();
}

absl::Status Store::Recover() {
  TL_RETURN_IF_ERROR(Rewind());
  TL_RETURN_IF_ERROR(journal_->Refresh());
  TL_RETURN_IF_ERROR(CatchUp());
  TL_RETURN_IF_ERROR(journal_->TryToLead());
  if (!journal_->leading()) journal_->ReportStandby(tip().position);
  // A lease that seems to have run out may yet be renewed, so the end must be reached either way.
  if (!journal_->leading() && journal_->last() == tip().position) return absl::OkStatus();
  absl::Status status = CatchUp();
  if (status.ok()) status = CheckTip();
  // Leading without being up to date must not count as writable.
  const MutexLock lock(mutex_);
  failure_.Update(status);
  return status;
}

void Store::Resign() {
  {
    const MutexLock lock(mutex_);
    while (!waiting_.empty() || syncing_) progressed_.Wait(mutex_);
  }
  journal_->Resign();
}

absl::Status Store::Rewind() {
  MutexLock lock(mutex_);
  while (!waiting_.empty() || syncing_ || (!failure_.ok() && checkpointing_))
    progressed_.Wait(mutex_);
  if (failure_.ok() || absl::IsDataLoss(failure_)) return failure_;
  const std::shared_ptr<const Layers> before = layers_;
  const Position frozen_at = frozen_at_.position;
  const Position durable = durable_.position;
  lock.Unlock();

  // A checkpoint that reported failure may have taken effect all the same.
  TL_RETURN_IF_ERROR(database_->Resume());
  TL_ASSIGN_OR_RETURN(const Tip stored, database_->tip());
  auto kept = std::make_shared<WriteBuffer>(options_.buffer_bytes, before->active->keys());
  if (before->frozen && stored.position < frozen_at) {
    before->frozen->CopyTo(*kept, durable, options_.unordered);
  }
  before->active->CopyTo(*kept, durable, options_.unordered);
  writer_.Forget();

  lock.Lock();
  committed_ = durable_;
  checkpointed_ = stored.position;
  failure_ = absl::OkStatus();
  SetLayers(std::move(kept), nullptr, database_->Latest());
  writer_.Begin(layers_, committed_);
  return absl::OkStatus();
}

// Whether the journal's record at our position, if it still has that, is the one that we applied.
absl::Status Store::CheckTip() {
  const Tip durable = tip();
  if (durable.position < journal_->first() || durable.position > journal_->last())
    return absl::OkStatus();
  const std::unique_ptr<JournalCursor> cursor = journal_->ReadFrom(durable.position);
  const absl::StatusOr<std::optional<string_view>> record = cursor->Next();
  if (absl::IsOutOfRange(record.status())) return absl::OkStatus();
  TL_RETURN_IF_ERROR(record.status());
  return TipOf(durable.position, record->value_or("")) == durable ? absl::OkStatus()
                                                                  : Disagreement(durable.position);
}

absl::Status Store::CatchUp() {
  const Tip durable = tip();
  if (durable.position > journal_->last()) {
    return Damaged("this server's state is ahead of the journal: it has record ", durable.position,
                   ", and the journal ends at ", journal_->last(),
                   ". Commits are missing from it, as when an asynchronous replica is promoted");
  }
  const absl::Status status =
      ForEachRecord(*journal_, durable.position + 1,
                    [this](Position at, string_view record) { return Apply(at, record); });
  if (absl::IsOutOfRange(status)) {
    return Damaged("this server's state ends at record ", tip().position,
                   ", and the journal no longer has the next: restore a backup into a new folder");
  }
  const MutexLock lock(mutex_);
  BeginBatch();
  return status;
}

absl::Status Store::Apply(Position position, string_view record) {
  if (!Follows(record, tip())) return Disagreement(position);
  if (!writer_.Replay(record)) return Damaged("journal record ", position, " is malformed");
  const Tip applied = TipOf(position, record);
  const MutexLock lock(mutex_);
  committed_ = durable_ = applied;
  BeginBatch();
  return failure_;
}

void Store::Commit(Done done) {
  std::string record = writer_.TakeRecord();
  const Tip tip = TipOf(writer_.position(), record);
  const MutexLock lock(mutex_);
  // What was decided on a failed read must never reach the disk.
  failure_.Update(writer_.status());
  while (unsynced_bytes_ >= kMaxUnsyncedBytes && failure_.ok()) progressed_.Wait(mutex_);
  if (failure_.ok() && !record.empty()) {
    committed_ = tip;
    unsynced_bytes_ += record.size();
    unsynced_.push_back(std::move(record));
  }
  waiting_.push_back(std::move(done));
  sync_wanted_.NotifyOne();
  BeginBatch();
}

void Store::BeginBatch() {
  const bool asked =
      wanted_checkpoint_ > checkpointed_ && !layers_->frozen && layers_->active->bytes() > 0;
  if (asked || layers_->active->bytes() >= options_.buffer_bytes) Freeze();
  const std::shared_ptr<const Layers> layers = layers_;
  const Tip committed = committed_;
  // The writer may hold the last reference to a buffer, which takes a while to free.
  mutex_.Unlock();
  writer_.Begin(layers, committed);
  mutex_.Lock();
}

void Store::Freeze() {
  while (layers_->frozen && failure_.ok()) progressed_.Wait(mutex_);
  if (!failure_.ok()) return;
  frozen_at_ = committed_;
  SetLayers(std::make_shared<WriteBuffer>(options_.buffer_bytes, layers_->active->keys()),
            layers_->active, layers_->checkpoint);
  checkpoint_wanted_.NotifyOne();
}

void Store::SetLayers(std::shared_ptr<WriteBuffer> active,
                      std::shared_ptr<const WriteBuffer> frozen,
                      std::shared_ptr<const Checkpoint> checkpoint) {
  std::erase_if(replaced_, [](const auto& it) { return it.expired(); });
  if (layers_ && layers_->checkpoint != checkpoint) replaced_.emplace_back(layers_->checkpoint);
  layers_ = std::make_shared<Layers>(
      Layers{std::move(active), std::move(frozen), std::move(checkpoint), options_.unordered});
}

absl::Status Store::Flush() {
  const MutexLock lock(mutex_);
  if (layers_->active->bytes() > 0) Freeze();
  while (layers_->frozen && failure_.ok()) progressed_.Wait(mutex_);
  BeginBatch();
  return failure_;
}

absl::StatusOr<bool> Store::AwaitCheckpoint(Position position, std::chrono::milliseconds patience) {
  const MutexLock lock(mutex_);
  wanted_checkpoint_ = std::max(wanted_checkpoint_, position);
  const Clock::time_point deadline = Clock::now() + patience;
  while (checkpointed_ < position && failure_.ok() && progressed_.WaitUntil(mutex_, deadline)) {
  }
  TL_RETURN_IF_ERROR(failure_);
  return checkpointed_ >= position;
}

void Store::SyncLoop() {
  MutexLock lock(mutex_);
  while (true) {
    while (!closing_ && waiting_.empty()) sync_wanted_.Wait(mutex_);
    if (waiting_.empty()) return;
    std::vector<std::string> records = std::exchange(unsynced_, {});
    std::vector<Done> waiting = std::exchange(waiting_, {});
    const Position first = durable_.position + 1;
    const Tip tip = committed_;
    unsynced_bytes_ = 0;
    syncing_ = true;
    absl::Status status = failure_;
    lock.Unlock();
    if (status.ok() && !records.empty()) {
      const Clock::time_point start = Clock::now();
      status = journal_->Append(first, records);
      sync_time_.Observe(Since(start));
    }

    lock.Lock();
    failure_.Update(status);
    if (status.ok() && !records.empty()) durable_ = tip;
    syncing_ = false;
    if (layers_->frozen) checkpoint_wanted_.NotifyOne();
    lock.Unlock();
    progressed_.NotifyAll();
    for (const Done& done : waiting) done(status);
    records.clear();
    waiting.clear();
    lock.Lock();
  }
}

void Store::CheckpointLoop() {
  while (true) {
    MutexLock lock(mutex_);
    while (!closing_ &&
           !(failure_.ok() && layers_->frozen && durable_.position >= frozen_at_.position)) {
      checkpoint_wanted_.Wait(mutex_);
    }
    if (closing_) return;
    // This reference lasts to the end of the round, so that the buffer is not freed under the lock.
    const std::shared_ptr<const Layers> before = layers_;
    const Tip tip = frozen_at_;
    checkpointing_ = true;
    lock.Unlock();

    const Clock::time_point start = Clock::now();
    const absl::Status status = database_->Ingest(*before->frozen, tip);
    checkpoint_time_.Observe(Since(start));
    const std::shared_ptr<const Checkpoint> checkpoint = database_->Latest();
    // The next checkpoint trims what this one could not.
    if (const absl::Status trimmed =
            status.ok() ? journal_->Trim(tip.position, options_.window) : status;
        status.ok() && !trimmed.ok()) {
      Log(Level::kWarning, "cannot trim the journal", {{"error", Message(trimmed)}});
    }

    lock.Lock();
    failure_.Update(Within("cannot checkpoint", status));
    if (status.ok()) {
      checkpointed_ = tip.position;
      SetLayers(layers_->active, nullptr, checkpoint);
    }
    checkpointing_ = false;
    lock.Unlock();
    progressed_.NotifyAll();
  }
}

View Store::Read() const {
  const MutexLock lock(mutex_);
  return {layers_, durable_.position};
}

Tip Store::tip() const {
  const MutexLock lock(mutex_);
  return durable_;
}

absl::Status Store::status() const {
  const MutexLock lock(mutex_);
  return failure_;
}

}  // namespace tapledger::storage
