#include <array>
#include <thread>
#include <utility>

#include "common/check.h"
#include "common/errors.h"
#include "storage/journal/local_journal.h"
#include "storage/journal/postgres_tables.h"
#include "tests/simulator/flaky_postgres.h"
#include "tests/simulator/machine.h"
#include "tests/simulator/old_store.h"
#include "tests/simulator/servers.h"

namespace tapledger {
namespace {

// A trap runs on a thread of a server, while the simulator's own waits for that server's answer.
class ServerPair : public Servers {
 public:
  ServerPair(Seed& seed, ServersOptions options, FlakyPostgres& postgres)
      : seed_(seed),
        options_(std::move(options)),
        postgres_(postgres),
        machines_{Machine(seed, JournalAs("a")), Machine(seed, JournalAs("b"))} {}

  ~ServerPair() override {
    postgres_.SetTrap(FlakyPostgres::Kind::kAppend, nullptr);
    postgres_.SetTrap(FlakyPostgres::Kind::kTakeLead, nullptr);
  }

  void Start() override {
    postgres_.Reset();
    if (options_.from_format_1) ShareOldStore();
    Boot(leading());
    if (seed_.sound()) leading().AwaitWrites();
    Boot(standby());
    if (postgres_.Run({"SELECT format FROM tapledger_state"}).Number(0, 0) == 1)
      seed_.Break("an old release is kept out", "the shared journal is led under format 1");
  }

  Engine& leader() override { return leading().engine(); }

  void BeforeBatch() override {
    if (!seed_.Chance(16)) return;
    const auto fate = static_cast<Fate>(seed_.Below(4));
    const bool replaced = fate == Fate::kArrives || seed_.Chance(40);
    postgres_.SetTrap(FlakyPostgres::Kind::kAppend, [this, fate, replaced](const auto& append) {
      return Meddle(append, fate, replaced);
    });
  }

  void OnAnswer(const absl::Status& status) override {
    if (!std::exchange(replaced_, false)) {
      if (!status.ok()) seed_.Break("a lost message fails no request", Message(status));
      return;
    }
    if (status.ok()) return seed_.Break(kFenced, "it acknowledged a commit");
    ChangeLeader();
  }

  void AfterBatch() override {
    if (seed_.Chance(30)) DeliverLateCopies();
    Machine& machine = seed_.Chance(50) ? leading() : standby();
    if (seed_.Chance(6)) {
      const absl::Status status = Checkpoint(machine);
      if (!status.ok()) seed_.Break("it takes writes again", Message(status));
    } else if (seed_.Chance(4)) {
      Restart(machine);
    }
  }

  std::vector<Engine*> Settle() override {
    DeliverLateCopies();
    AwaitStandby();
    return {&leader(), &standby().engine()};
  }

 private:
  static constexpr const char* kFenced = "a replaced leader adds nothing";

  // What becomes of an append. In all but the first case its sender sees the connection fail.
  enum class Fate : uint8_t { kArrives, kLost, kReplyLost, kArrivesLate };

  // No lease runs out or is renewed by the real clock.
  storage::SharedJournalOptions JournalAs(const char* address) const {
    return {.url = postgres_.url(), .address = address, .lease = std::chrono::hours(24)};
  }

  Machine& leading() { return machines_[leader_]; }
  Machine& standby() { return machines_[1 - leader_]; }

  // As `tapledger journal move` of release 1.0.0 leaves it.
  void ShareOldStore() {
    for (Machine& machine : machines_) CopyOldStore(machine.store_options());
    const storage::StoreOptions& store = leading().store_options();
    const std::unique_ptr<storage::Journal> local =
        storage::OpenLocalJournal(store.files(), store.folder + "/journal", store.segment_bytes)
            .value();
    TL_CHECK(storage::CopyJournal(*local, 1, postgres_.url()).ok());
    for (Machine& machine : machines_) TL_CHECK(storage::MarkShared(machine.store_options()).ok());
    seed_.Count(Figure::kRaises);
  }

  void Boot(Machine& machine) {
    const absl::Status status = machine.Start();
    if (!status.ok()) seed_.Break("acknowledged is never lost", Message(status));
  }

  // Returns whether the append goes on its way.
  bool Meddle(const FlakyPostgres::Statement& append, Fate fate, bool replaced) {
    if (fate == Fate::kLost) seed_.Count(Figure::kLostRequests);
    if (fate == Fate::kArrivesLate) late_copies_.push_back(append);
    if (fate == Fate::kReplyLost) {
      postgres_.Run(append);
      seed_.Count(Figure::kLostReplies);
    }
    if (replaced) {
      ReplacePausedLeader();
      seed_.Count(Figure::kFencedAppends);
      // Before the new leader's first commit, the epoch is all that keeps a copy out.
      if (seed_.Chance(50)) DeliverLateCopies();
    }
    return fate == Fate::kArrives;
  }

  // The leader goes on believing that it leads.
  void ReplacePausedLeader() {
    if (seed_.Chance(30)) {
      seed_.Count(Figure::kLostReplies);
      postgres_.SetTrap(FlakyPostgres::Kind::kTakeLead, [this](const auto& take) {
        postgres_.Run(take);
        return false;
      });
    }
    postgres_.EndLease();
    standby().AwaitWrites();
    replaced_ = true;
  }

  void ChangeLeader() {
    leader_ = 1 - leader_;
    seed_.Count(Figure::kTakeovers);
    if (seed_.sound()) options_.check(leader());
    // The one that was replaced must know so before a lease is free again.
    AwaitStandby();
  }

  void DeliverLateCopies() {
    for (const FlakyPostgres::Statement& copy : std::exchange(late_copies_, {})) {
      const uint64_t before = postgres_.JournalEnd();
      postgres_.Run(copy);
      seed_.Count(Figure::kLateCopies);
      if (postgres_.JournalEnd() != before)
        seed_.Break(kFenced, "a late copy of its append went in");
    }
  }

  // How far a standby has come depends on the real clock, unless it is waited for.
  absl::Status Checkpoint(Machine& machine) {
    if (&machine == &standby()) AwaitStandby();
    return machine.engine().Checkpoint();
  }

  // A leader gives its lease back as it goes, which here stands for the lease running out.
  void Restart(Machine& machine) {
    const bool led = &machine == &leading();
    machine.CutPower();
    seed_.Count(Figure::kPowerCuts);
    if (led) standby().AwaitWrites();
    Boot(machine);
    if (led && seed_.sound()) ChangeLeader();
  }

  void AwaitStandby() {
    Engine& engine = standby().engine();
    const auto follows = [&] {
      return ReasonOf(engine.write_status()) == "not_leader" &&
             engine.store().tip() == leader().store().tip();
    };
    for (int tries = 0; seed_.sound() && !follows(); ++tries) {
      if (engine.broken() || tries > 20'000)
        seed_.Break("a standby has the leader's commits", Message(engine.write_status()));
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  Seed& seed_;
  const ServersOptions options_;
  FlakyPostgres& postgres_;
  std::vector<FlakyPostgres::Statement> late_copies_;
  // Where requests go. While `replaced_` is set, the other one has the lease.
  size_t leader_ = 0;
  bool replaced_ = false;
  std::array<Machine, 2> machines_;
};

}  // namespace

std::unique_ptr<Servers> MakeServerPair(Seed& seed, ServersOptions options,
                                        FlakyPostgres& postgres) {
  return std::make_unique<ServerPair>(seed, std::move(options), postgres);
}

}  // namespace tapledger
