#pragma once

#include <future>

namespace tapledger {

// Keeps RocksDB's compaction threads busy for as long as it lives, so that a compaction starts at a
// step of the simulator's choice. The constructor waits for those that run or are queued.
//
// A store cannot recover from an error of RocksDB while one of its compactions is held.
class HeldCompactions {
 public:
  HeldCompactions();
  ~HeldCompactions() { release_.set_value(); }

  // Whether one is waiting to start.
  bool any() const;

 private:
  std::promise<void> release_;
};

}  // namespace tapledger
