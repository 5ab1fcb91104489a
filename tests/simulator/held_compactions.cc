#include "tests/simulator/held_compactions.h"

#include <rocksdb/env.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <thread>

// RocksDB sleeps a second after a failed compaction, through this function of libc. Nothing of ours
// calls it.
extern "C" int usleep(useconds_t micros) {
  std::this_thread::sleep_for(std::chrono::microseconds(std::min<useconds_t>(micros, 100)));
  return 0;
}

namespace tapledger {
namespace {

struct Blocker {
  std::promise<void> running;
  std::shared_future<void> released;

  static void Run(void* owned) {
    const std::unique_ptr<Blocker> blocker(static_cast<Blocker*>(owned));
    blocker->running.set_value();
    blocker->released.wait();
  }
};

}  // namespace

HeldCompactions::HeldCompactions() {
  rocksdb::Env& env = *rocksdb::Env::Default();
  const std::shared_future<void> released = release_.get_future().share();
  for (int left = env.GetBackgroundThreads(rocksdb::Env::LOW); left > 0; --left) {
    auto* blocker = new Blocker{.released = released};
    const std::future<void> running = blocker->running.get_future();
    env.Schedule(Blocker::Run, blocker, rocksdb::Env::LOW);
    running.wait();
  }
}

bool HeldCompactions::any() const {
  return rocksdb::Env::Default()->GetThreadPoolQueueLen(rocksdb::Env::LOW) > 0;
}

}  // namespace tapledger
