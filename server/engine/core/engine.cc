#include "server/engine/core/engine.h"

#include <future>

#include "common/errors.h"
#include "common/log.h"
#include "common/worker_pool.h"
#include "server/engine/core/intake.h"
#include "server/engine/schema/accounts/open_account.h"

namespace tapledger {
namespace {

// A batch takes jobs until it weighs this much, which bounds how long its first job waits.
constexpr size_t kBatchWeight = 4096;
// A batch wakes this many accounts, or as many as it has taps, so neither starves the other.
constexpr size_t kTimersPerBatch = 512;

class WaitedJob : public Job {
 public:
  WaitedJob(absl::FunctionRef<void(Transaction&)> decide, bool await_timers)
      : decide_(decide), await_timers_(await_timers) {}

  std::future<absl::Status> result() { return done_.get_future(); }
  void Decide(Transaction& transaction) override { decide_(transaction); }
  bool awaits_timers() const override { return await_timers_; }
  void Done(const absl::Status& status) override { done_.set_value(status); }

 private:
  absl::FunctionRef<void(Transaction&)> decide_;
  bool await_timers_;
  std::promise<absl::Status> done_;
};

absl::Status AsWriteStatus(const absl::Status& cause) {
  if (cause.ok() || ReasonOf(cause) == "not_leader") return cause;
  return Failure(absl::StatusCode::kUnavailable, "store_failed",
                 StrCat("the store takes no writes: ", cause.message()));
}

}  // namespace

absl::Status Stopping() {
  return Failure(absl::StatusCode::kUnavailable, "stopping", "the server is stopping");
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::Open(EngineOptions options) {
  DescribeTables(options.store);
  std::unique_ptr<Engine> engine(new Engine(std::move(options)));
  TL_ASSIGN_OR_RETURN(engine->store_, storage::Store::Open(engine->options_.store));
  TL_RETURN_IF_ERROR(engine->CheckDowntime());
  const absl::Status status = engine->TryToWrite();
  if (!status.ok() && !engine->store_->journal().shared()) return status;
  engine->SetWriteStatus(status);
  if (engine->broken_) return status;
  engine->thread_ = NamedThread("engine", [self = engine.get()] { self->Loop(); });
  return engine;
}

absl::Status Engine::CheckDowntime() {
  storage::View view = store_->Read();
  const Globals globals = Load<Globals>(view, Key(Table::kGlobals)).value_or(Globals());
  const Duration down = clock_.Now() - globals.clock;
  if (manual_clock() || options_.accept_clock_jump || !globals.by_wall_clock ||
      down <= GuardedClock::kMaxDowntime) {
    return view.status();
  }
  return absl::FailedPreconditionError(StrCat(
      "by this machine's clock, the store was last written ", down / Days(1),
      " days ago. Its time can never go back: if the clock is right, give --accept-clock-jump"));
}

absl::Status Engine::StoreFirstTariff() {
  std::shared_ptr<const Tariff> tariff = options_.first_tariff;
  if (!tariff && options_.load_first_tariff) tariff = options_.load_first_tariff();
  if (!tariff) return Invalid("a new store needs a sound tariff");
  TariffStore::Write(
      store_->writer(), 1, Instant(), tariff->Serialize(),
      options_.read_first_files ? options_.read_first_files() : std::vector<TariffPiece>());
  store_->writer().Put(Key(Table::kGlobals), Encode(Globals{.clock = kEarliest, .tariffs = 1}));
  auto stored = std::make_shared<std::promise<absl::Status>>();
  store_->Commit([stored](const absl::Status& status) { stored->set_value(status); });
  return stored->get_future().get();
}

absl::Status Engine::TryToWrite() {
  TL_RETURN_IF_ERROR(store_->Recover());
  if (!store_->writable()) {
    if (MutexLock lock(mutex_); !currency_) {
      lock.Unlock();
      // It fails while the journal is empty, and a standby comes here again.
      LearnCurrency().IgnoreError();
    }
    const std::string leader = store_->journal().leader();
    return WithLeader(
        Failure(absl::StatusCode::kUnavailable, "not_leader",
                leader.empty() ? "this server is a standby, and none leads yet"
                               : StrCat("this server is a standby: the leader is ", leader)),
        leader);
  }
  if (store_->journal().last() == 0) TL_RETURN_IF_ERROR(StoreFirstTariff());
  return LearnCurrency();
}

absl::Status Engine::LearnCurrency() {
  return Read([this](Transaction& snapshot) {
    const MutexLock lock(mutex_);
    currency_ = snapshot.tariffs().currency();
    return absl::OkStatus();
  });
}

Currency Engine::currency() const {
  const MutexLock lock(mutex_);
  return currency_.value_or(Currency());
}

// From now on jobs get `cause`, those in the queue too; or with OK, they are taken again.
void Engine::SetWriteStatus(const absl::Status& cause) {
  const absl::Status status = AsWriteStatus(cause);
  MutexLock lock(mutex_);
  const absl::Status before = std::exchange(write_status_, status);
  std::deque<std::unique_ptr<Job>> turned_away;
  if (!status.ok()) {
    turned_away.swap(queue_);
    queued_weight_ = 0;
  }
  lock.Unlock();
  for (const std::unique_ptr<Job>& job : turned_away) job->Done(status);
  if (before != status) {
    const bool normal = status.ok() || ReasonOf(status) == "not_leader";
    Log(normal ? Level::kInfo : Level::kError, status.ok() ? "taking writes" : "not taking writes",
        {{"cause", status.ok() ? "the store is writable" : Message(status)}});
  }
  if (absl::IsDataLoss(cause) && !broken_.exchange(true) && options_.on_fatal)
    options_.on_fatal(cause);
}

absl::Status Engine::write_status() const {
  const MutexLock lock(mutex_);
  return write_status_;
}

absl::Status Engine::Checkpoint() {
  const storage::Position position = store_->Read().position();
  for (std::chrono::milliseconds patience(0);; patience = std::chrono::milliseconds(100)) {
    TL_ASSIGN_OR_RETURN(const bool covered, store_->AwaitCheckpoint(position, patience));
    if (covered) return absl::OkStatus();
    // An empty batch begins it. A standby refuses that, and begins it by itself.
    const absl::Status nudged = Run([](Transaction&) {});
    if (!nudged.ok() && ReasonOf(nudged) != "not_leader") return nudged;
  }
}

Engine::~Engine() { Join(); }

void Engine::Join() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.NotifyOne();
  if (thread_.joinable()) thread_.join();
}

void Engine::HandOver() {
  if (!store_->journal().shared()) return;
  Join();
  store_->Resign();
  const MutexLock lock(mutex_);
  if (!broken_) write_status_ = Stopping();
}

absl::Status Engine::Stop() {
  Join();
  return store_->Flush();
}

void Engine::Submit(std::unique_ptr<Job> job) {
  MutexLock lock(mutex_);
  if (stopping_ || !write_status_.ok()) {
    const absl::Status status = stopping_ ? Stopping() : write_status_;
    lock.Unlock();
    return job->Done(status);
  }
  queued_weight_ += job->weight();
  queue_.push_back(std::move(job));
  const bool was_idle = queue_.size() == 1;
  lock.Unlock();
  if (was_idle) wake_.NotifyOne();
}

absl::Status Engine::Run(absl::FunctionRef<void(Transaction&)> decide, bool await_timers) {
  auto job = std::make_unique<WaitedJob>(decide, await_timers);
  std::future<absl::Status> result = job->result();
  Submit(std::move(job));
  return result.get();
}

absl::Status Engine::RunInTurns(absl::FunctionRef<bool(Transaction&)> turn) {
  for (bool done = false; !done;) {
    TL_RETURN_IF_ERROR(Run([&](Transaction& transaction) { done = turn(transaction); }));
  }
  return absl::OkStatus();
}

absl::Status Engine::Read(absl::FunctionRef<absl::Status(Transaction&)> read) {
  if (broken_) return write_status();
  return Read(store_->Read(), read);
}

absl::Status Engine::Read(storage::View view, absl::FunctionRef<absl::Status(Transaction&)> read) {
  if (view.position() == 0) return absl::UnavailableError("the journal is still empty");
  return ReadSnapshot(std::move(view), tariffs_, manual_clock() ? Instant() : clock_.Now(), read);
}

void Engine::Loop() {
  while (true) {
    if (write_status().ok()) Lead();
    if (!store_->status().ok()) SetWriteStatus(store_->status());
    MutexLock lock(mutex_);
    const bool standby = store_->journal().shared() && !broken_;
    const auto pause = standby ? Duration(20) : options_.retry_after;
    const auto deadline = CondVar::Clock::now() + (write_status_.ok() ? Duration() : pause);
    while (!stopping_ && wake_.WaitUntil(mutex_, deadline)) {
    }
    if (stopping_) break;
    lock.Unlock();
    if (!broken_) SetWriteStatus(TryToWrite());
  }
  MutexLock lock(mutex_);
  const auto left = std::exchange(queue_, {});
  lock.Unlock();
  for (const std::unique_ptr<Job>& job : left) job->Done(Stopping());
}

// Decides batches until the store is no longer writable, or the engine stops.
void Engine::Lead() {
  next_timer_ = Instant();
  timers_due_ = true;
  seen_taps_ = std::make_shared<SeenTaps>();
  for (Jobs jobs; store_->writable() && TakeJobs(jobs); jobs.clear()) {
    if (jobs.empty() && !timers_due_ && (manual_clock() || clock_.Now() < next_timer_)) continue;
    DecideBatch(jobs);
    for (std::unique_ptr<Job>& job : jobs) {
      if (job->awaits_timers()) awaiting_timers_.push_back(std::move(job));
    }
    std::erase(jobs, nullptr);
    if (!timers_due_) {
      for (auto& job : std::exchange(awaiting_timers_, {})) jobs.push_back(std::move(job));
    }
    Commit(std::move(jobs));
  }
  // A version that was published in a commit that fails must not be remembered.
  tariffs_.Clear();
  for (Jobs* left : {&awaiting_timers_, &unfinished_}) {
    for (const auto& job : std::exchange(*left, {})) {
      job->Done(absl::UnavailableError("the store stopped taking writes"));
    }
  }
}

// Waits for jobs, but not long: the wall clock may jump, and the lease be lost. False once there is
// nothing left to do before stopping.
bool Engine::TakeJobs(Jobs& jobs) {
  jobs = std::exchange(unfinished_, {});
  const MutexLock lock(mutex_);
  if (!timers_due_ && jobs.empty()) {
    const auto deadline = CondVar::Clock::now() + std::chrono::milliseconds(200);
    while (queue_.empty() && !stopping_ && wake_.WaitUntil(mutex_, deadline)) {
    }
  }
  size_t weight = 0;
  while (!queue_.empty() && weight < kBatchWeight) {
    weight += queue_.front()->weight();
    jobs.push_back(std::move(queue_.front()));
    queue_.pop_front();
  }
  queued_weight_ -= weight;
  return !stopping_ || !jobs.empty() || !awaiting_timers_.empty();
}

void Engine::DecideBatch(Jobs& jobs) {
  storage::BatchWriter& writer = store_->writer();
  const Key globals_key(Table::kGlobals);
  auto globals = LoadKnown<Globals>(writer, globals_key);
  std::shared_ptr<const Tariffs> tariffs = tariffs_.Get(writer, globals);
  if (!writer.status().ok()) return;
  Transaction transaction(writer, writer.position(), std::move(globals), std::move(tariffs));
  transaction.set_seen_taps(seen_taps_);
  if (!manual_clock()) transaction.AdvanceTo(clock_.Now());
  transaction.globals().by_wall_clock = !manual_clock();
  const std::string globals_before = Encode(transaction.globals());

  std::vector<string_view> cards;
  size_t weight = 0;
  for (const std::unique_ptr<Job>& job : jobs) {
    job->ListCards(cards);
    weight += job->weight();
  }
  transaction.Expect(cards);
  DecideJobs(transaction, jobs);
  decided_at_ = transaction.now();
  if (transaction.globals().backlogs > 0) WorkOnSomeBacklog(transaction);
  const Instant timers_from = transaction.globals().timers_from;
  FireTimers(transaction, std::max(kTimersPerBatch, weight));
  // Finding no timer due is not worth a commit.
  if (writer.empty()) transaction.globals().timers_from = timers_from;

  const std::string globals_after = Encode(transaction.globals());
  if (!writer.empty() || globals_after != globals_before) writer.Put(globals_key, globals_after);
}

// Leaves the finished jobs in `jobs`.
void Engine::DecideJobs(Transaction& transaction, Jobs& jobs) {
  // The work that each source has had in this batch. One with an unfinished job has had it all.
  absl::flat_hash_map<const void*, uint64_t> used;
  for (std::unique_ptr<Job>& job : jobs) {
    uint64_t& work = used[job->source()];
    if (work <= kWorkPerTurn) {
      if (!job->takes_taps()) PriceLateTaps(transaction);
      const uint64_t before = transaction.work();
      transaction.BeginTurn(kWorkPerTurn - work);
      job->Decide(transaction);
      work += transaction.work() - before;
      if (job->finished()) continue;
    }
    work = UINT64_MAX;
    unfinished_.push_back(std::move(job));
  }
  std::erase(jobs, nullptr);
  transaction.Expect({});
  PriceLateTaps(transaction);
}

void Engine::FireTimers(Transaction& transaction, size_t most) {
  storage::Writer& store = transaction.store();
  transaction.Flush();
  next_timer_ = std::min(next_timer_, transaction.earliest_timer());
  if (next_timer_ <= transaction.now()) {
    std::vector<std::string> keys;
    std::vector<Name> accounts;
    next_timer_ = kForever;
    // Starting at `timers_from` skips the tombstones of all that have gone off.
    Instant& from = transaction.globals().timers_from;
    store.Scan({Key(Table::kTimers, from).str(), Key(Table::kTimers).range().end},
               [&](string_view key, string_view value) {
                 const Instant due = KeyParts(key).Time();
                 if (due > transaction.now() || accounts.size() >= most) {
                   next_timer_ = due;
                   return false;
                 }
                 keys.emplace_back(key);
                 ParseIds(store, key, value, accounts);
                 return true;
               });
    from = std::min(next_timer_, transaction.now());
    for (const std::string& key : keys) store.Delete(key);
    const std::vector<string_view> ids(accounts.begin(), accounts.end());
    transaction.Expect(ids);
    for (const string_view id : ids) OpenAccount::Wake(transaction, id);
    transaction.Expect({});
    transaction.Flush();
    next_timer_ = std::min(next_timer_, transaction.earliest_timer());
  }
  timers_due_ = next_timer_ <= transaction.now() || transaction.globals().backlogs > 0;
}

void Engine::Commit(Jobs jobs) {
  store_->Commit([jobs = std::make_shared<Jobs>(std::move(jobs))](const absl::Status& status) {
    const absl::Status answer = AsWriteStatus(status);
    for (const std::unique_ptr<Job>& job : *jobs) job->Done(answer);
  });
}

}  // namespace tapledger
