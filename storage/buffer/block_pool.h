#pragma once

#include <memory>

#include "storage/buffer/zeroed_array.h"

namespace tapledger::storage {

// The memory of write buffers. Touching a new page costs a fault and zeroing, which in a virtual
// machine can take milliseconds. So blocks are used again, and a new one is touched ahead of its
// use on another thread. For any thread.

using Block = std::unique_ptr<ZeroedMemory>;

inline constexpr size_t kBlockBytes = size_t{8} << 20;

// Returns a block of at least `bytes`, whose content is unspecified.
Block TakeBlock(size_t bytes);
// A block whose first `bytes`, at most kBlockBytes, are zero. A new block is zero as the kernel
// gives it, in small pages that are not touched, so a store that is hardly used pays little for it.
Block TakeZeroedBlock(size_t bytes);
void ReturnBlock(Block block);

}  // namespace tapledger::storage
