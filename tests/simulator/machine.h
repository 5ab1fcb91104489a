#pragma once

#include <memory>

#include "server/engine/core/engine.h"
#include "tests/simulator/seed.h"
#include "tests/support/fragile_disk.h"

namespace tapledger {

// A simulated disk, and the real engine that may be running on it.
class Machine {
 public:
  explicit Machine(Seed& seed, storage::SharedJournalOptions shared = {});

  FragileDisk& disk() { return disk_; }
  const storage::StoreOptions& store_options() const { return options_.store; }
  // Only while it runs.
  Engine& engine() { return *engine_; }

  absl::Status Start();
  // Stops the engine without a checkpoint, and has the disk lose what was not synced.
  void CutPower();
  // Waits until it takes writes, and has looked at its timers. The promise breaks if it never does.
  void AwaitWrites();

  // Whether the folder says that release 1.0.0 may open it.
  bool HasFormat1() const;
  size_t CountTableFiles() const;

 private:
  Seed& seed_;
  FragileDisk disk_;
  EngineOptions options_;
  bool has_served_ = false;
  std::unique_ptr<Engine> engine_;
};

}  // namespace tapledger
