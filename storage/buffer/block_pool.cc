#include "storage/buffer/block_pool.h"

#include <cstring>
#include <future>
#include <thread>
#include <utility>
#include <vector>

#include "common/check.h"
#include "common/mutex.h"

namespace tapledger::storage {
namespace {

struct Pool {
  Mutex mutex;
  std::vector<Block> spare ABSL_GUARDED_BY(mutex);
  std::future<Block> coming ABSL_GUARDED_BY(mutex);
  // A small store never needs a second block, and should not pay for one.
  bool grown ABSL_GUARDED_BY(mutex) = false;
};

Pool& ThePool() {
  static auto* const kPool = new Pool();
  return *kPool;
}

Block NewBlock(size_t bytes = kBlockBytes, Pages pages = Pages::kHuge) {
  return std::make_unique<ZeroedMemory>(bytes, pages);
}

Block TouchedBlock() {
  constexpr size_t kPageBytes = 4096;
  Block block = NewBlock();
  for (size_t i = 0; i < kBlockBytes; i += kPageBytes) block->bytes()[i] = 0;
  return block;
}

}  // namespace

Block TakeBlock(size_t bytes) {
  if (bytes > kBlockBytes) return NewBlock(bytes);
  Pool& pool = ThePool();
  const MutexLock lock(pool.mutex);
  Block block;
  if (pool.spare.empty()) {
    block = pool.coming.valid() ? pool.coming.get() : NewBlock();
  } else {
    block = std::move(pool.spare.back());
    pool.spare.pop_back();
  }
  if (pool.spare.empty() && !pool.coming.valid() && std::exchange(pool.grown, true)) {
    // Detached, as nobody may ever ask for this block.
    std::packaged_task<Block()> touch(TouchedBlock);
    pool.coming = touch.get_future();
    std::thread(std::move(touch)).detach();
  }
  return block;
}

Block TakeZeroedBlock(size_t bytes) {
  TL_CHECK(bytes <= kBlockBytes);
  Pool& pool = ThePool();
  MutexLock lock(pool.mutex);
  if (pool.spare.empty()) return NewBlock(kBlockBytes, Pages::kSmallAtFirst);
  Block block = std::move(pool.spare.back());
  pool.spare.pop_back();
  lock.Unlock();
  std::memset(block->bytes().data(), 0, bytes);
  return block;
}

void ReturnBlock(Block block) {
  if (block->bytes().size() != kBlockBytes) return;
  Pool& pool = ThePool();
  const MutexLock lock(pool.mutex);
  pool.spare.push_back(std::move(block));
}

}  // namespace tapledger::storage
