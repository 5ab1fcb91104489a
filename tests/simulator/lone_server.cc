#include <utility>

#include "tests/simulator/held_compactions.h"
#include "tests/simulator/machine.h"
#include "tests/simulator/old_store.h"
#include "tests/simulator/servers.h"

namespace tapledger {
namespace {

class LoneServer : public Servers {
 public:
  LoneServer(Seed& seed, ServersOptions options)
      : seed_(seed), options_(std::move(options)), piles_up_(seed.Chance(10)), machine_(seed) {}

  void Start() override {
    if (options_.from_format_1) {
      CopyOldStore(machine_.store_options());
      seed_.Count(Figure::kRaises);
    }
    if (seed_.Chance(options_.from_format_1 ? 80 : 10)) PlanFault(options_.from_format_1 ? 45 : 60);
    Boot();
  }

  Engine& leader() override { return machine_.engine(); }

  void BeforeBatch() override {
    if (seed_.Chance(10)) PlanFault(6);
  }

  void OnAnswer(const absl::Status& status) override {
    if (status.ok()) return;
    if (!disk().struck()) return seed_.Break("it takes writes again", Message(status));
    Recover();
  }

  void AfterBatch() override {
    // With fewer files than this, a checkpoint cannot make RocksDB compact of its own accord.
    constexpr size_t kManyFiles = 8;
    if (piles_up_) return CheckpointAndLetCompact();
    if (seed_.Chance(10)) {
      machine_.CountTableFiles() < kManyFiles ? Checkpoint() : CheckpointAndLetCompact();
    } else if (seed_.Chance(5) && machine_.CountTableFiles() > 1) {
      Purge();
    }
  }

  std::vector<Engine*> Settle() override { return {&machine_.engine()}; }

 private:
  using Fault = FragileDisk::Fault;

  FragileDisk& disk() { return machine_.disk(); }

  void PlanFault(int within_steps) {
    fault_ = seed_.Chance(50) ? Fault::kPowerCut
                              : (seed_.Chance(50) ? Fault::kFull : Fault::kFailedSync);
    disk().Plan(fault_, static_cast<int>(seed_.Below(within_steps)));
  }

  void CountFault() {
    seed_.Count(fault_ == Fault::kPowerCut
                    ? Figure::kPowerCuts
                    : (fault_ == Fault::kFull ? Figure::kFullDisks : Figure::kFailedSyncs));
  }

  // Opens the store, through any faults that strike while it recovers.
  void Boot() {
    while (seed_.sound()) {
      const bool raises = machine_.HasFormat1();
      const absl::Status started = machine_.Start();
      if (started.ok() && !disk().struck()) return Resume();
      if (!disk().struck()) return seed_.Break("acknowledged is never lost", Message(started));
      CountFault();
      seed_.Count(raises ? Figure::kFaultsInRaise : Figure::kFaultsInRecovery);
      machine_.CutPower();
    }
  }

  void Resume() {
    disk().Mend();
    machine_.AwaitWrites();
    if (seed_.sound()) options_.check(machine_.engine());
  }

  // After a fault: the power goes and comes back, or else the engine recovers by itself.
  void Recover() {
    CountFault();
    if (fault_ != Fault::kPowerCut) return Resume();
    machine_.CutPower();
    if (seed_.Chance(30)) PlanFault(40);
    Boot();
  }

  void MustCheckpoint() {
    const absl::Status status = seed_.sound() ? machine_.engine().Checkpoint() : absl::OkStatus();
    if (!status.ok()) seed_.Break("it takes writes again", Message(status));
  }

  void Checkpoint() {
    if (seed_.Chance(40)) PlanFault(16);
    const absl::Status status = machine_.engine().Checkpoint();
    if (!disk().struck()) return OnAnswer(status);
    seed_.Count(Figure::kFaultsInCheckpoint);
    const bool resumes = fault_ != Fault::kPowerCut;
    Recover();
    // It goes on by itself. Left to race with what follows, it would spoil the seed's replay.
    if (resumes) MustCheckpoint();
  }

  // The compaction that an operator asks for.
  void Purge() {
    if (seed_.Chance(50)) PlanFault(16);
    const absl::Status status = machine_.engine().store().Purge().status();
    AwaitCompactions();
    if (!disk().struck()) OnAnswer(status);
    AfterCompaction(Figure::kAskedCompactions);
  }

  // The compaction that RocksDB starts once there are enough files.
  void CheckpointAndLetCompact() {
    disk().Mend();
    {
      const HeldCompactions held;
      MustCheckpoint();
      if (!held.any()) return;
      if (seed_.Chance(60)) PlanFault(24);
    }
    AwaitCompactions();
    AfterCompaction(Figure::kOwnCompactions);
  }

  // RocksDB may try again and again on a disk that has failed.
  void AwaitCompactions() {
    while (HeldCompactions().any() && !disk().struck()) {
    }
  }

  void AfterCompaction(Figure kind) {
    if (!seed_.sound()) return;
    seed_.Count(kind);
    if (disk().struck()) RecoverFromCompaction();
    if (seed_.sound()) options_.check(machine_.engine());
  }

  // RocksDB takes the compaction up again as it reopens, and that waits until the rest is done.
  void RecoverFromCompaction() {
    CountFault();
    seed_.Count(Figure::kFaultsInCompaction);
    if (fault_ == Fault::kPowerCut) {
      machine_.CutPower();
      const HeldCompactions held;
      Boot();
    } else {
      disk().Mend();
      AwaitCompactions();
      const HeldCompactions held;
      // The store learns of the error at its next checkpoint, which needs something to write.
      OnAnswer(machine_.engine().Run(
          [](Transaction& transaction) { transaction.AdvanceTo(transaction.now() + Duration(1)); },
          /*await_timers=*/true));
      if (!machine_.engine().Checkpoint().ok()) Resume();
      MustCheckpoint();
    }
    AwaitCompactions();
  }

  Seed& seed_;
  const ServersOptions options_;
  // Whether it checkpoints after every batch.
  const bool piles_up_;
  Fault fault_{};
  Machine machine_;
};

}  // namespace

std::unique_ptr<Servers> MakeLoneServer(Seed& seed, ServersOptions options) {
  return std::make_unique<LoneServer>(seed, std::move(options));
}

}  // namespace tapledger
