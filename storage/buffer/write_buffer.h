// The write buffer, our memtable: every write since the last checkpoint, with the position of its
// commit. It is a hash table, because keeping keys in order as they come costs more than all the
// rest of a tap. Each key has a slot, by open addressing, which points to the node of its newest
// write, and each node points to the write before it. A short key lies in its slot, so a write
// waits for one cache line. When a table is too full for new keys, they go in a further table.
//
// Threads
//   - One thread at a time, the writer, calls Add, Settle and bytes. The buffer that CopyTo fills
//     counts as being written.
//   - Any thread may call Get, Prefetch, Keys and CopyTo while the writer works. Only Keys for
//     ordered keys takes a lock, and the writer takes it only for the first write to such a key.
//   - Any thread may call Drain once the writer has settled and stopped for good, if it learnt that
//     through a lock. The store's mutex provides this when the buffer is frozen.
//   - The buffer must outlive every call and every key that Keys returned. A View pins it.
//
// Invariants
//   1. No table, slot or node is moved, reused or freed before the buffer is destroyed, so a reader
//      needs no protection against reclamation.
//   2. A slot is free while it points to no node. Once it is taken, its key never changes; and a
//      node never changes once a slot points to it.
//   3. A key has one slot: the first that was free from its hash on, in the first table that then
//      had room. No table fills up, so a search always ends at a free slot.
//   4. The writer's positions never decrease, so following `older` goes back in time.
//   5. A reader asks for a position only after the writer has settled all writes up to it, and has
//      published that through a lock. The reader therefore sees those writes. It may or may not see
//      later ones, and skips them by their position.
//
// Memory orders
//   - The writer publishes a node with one release store to its slot, which readers load with
//     acquire. So a reader that sees the pointer also sees the slot's key and the node, which were
//     written before that store. It reads no key of a slot that it saw free.
//   - `older` is a plain pointer. It is set before its node is published, and points to a node that
//     the same writer finished earlier, so the same release store covers the whole history.
//   - A further table is published in the same way, by a release store of the number of tables.
//   - The writer's own loads could be relaxed, because no other thread stores.

#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_set.h"
#include "common/mutex.h"
#include "common/prefetch.h"
#include "storage/buffer/block_pool.h"
#include "storage/buffer/hashed_key.h"
#include "storage/view.h"

namespace tapledger::storage {

class WriteBuffer {
 public:
  // What the buffer knows of one key.
  enum class Found {
    kNothing,
    // Only appends: older data holds the start of the value, if it has one.
    kTail,
    kValue,
    kDeleted,
  };

  // It takes more than it expects, only a little more slowly. With no `expected_keys` it starts
  // small.
  WriteBuffer(size_t expected_bytes, size_t expected_keys);
  ~WriteBuffer();

  // An `ordered` key also goes in an index, which makes Keys cheap.
  void Add(Position position, Operation operation, const HashedKey& key, string_view value,
           bool ordered);
  // Makes all added writes visible to readers; Add also does so after every kAtOnce writes. Finding
  // a write's slot takes a cache miss, and doing many together overlaps them.
  void Settle();

  // Prepends to `value` the part of the key's value that this buffer holds as of that position.
  Found Get(const HashedKey& key, Position as_of, std::string& value) const;

  // Brings the writes to these keys into the processor's cache.
  void Prefetch(std::span<const string_view> keys) const;

  // The first `max` keys in `range`, in order, whenever they were written. Unless they were
  // added as `ordered`, this looks at every key and ignores `max`.
  std::vector<string_view> Keys(const KeyRange& range, bool ordered, size_t max) const;

  // Visits every key in order, with the combined effect of its writes.
  absl::Status Drain(absl::FunctionRef<absl::Status(string_view, Found, string_view)> visit) const;

  // Adds to `other` what this holds as of `position`.
  void CopyTo(WriteBuffer& other, Position position, const Tables& unordered) const;

  // The memory that its writes and their keys take.
  size_t bytes() const { return bytes_; }
  size_t keys() const { return keys_; }

 private:
  struct Node;
  struct Slot;
  // The slots of a table are in equal parts, which are pooled blocks as the nodes' are, so that the
  // next buffer can reuse the memory. A search stays within its part.
  struct Part {
    Slot* slots;
    // How many more keys it takes. Only the writer uses this.
    size_t room;
  };
  struct Table {
    std::vector<Part> parts;
    size_t part_slots = 0;

    size_t PartOf(uint64_t hash) const { return (hash & UINT32_MAX) * parts.size() >> 32; }
    size_t PlaceOf(uint64_t hash) const { return (hash >> 32) * part_slots >> 32; }
  };
  // Each is at least half as large as all before it, so these hold more than any memory.
  static constexpr size_t kMaxTables = 32;
  static constexpr size_t kAtOnce = 64;
  struct Unlinked {
    HashedKey key{""};
    Node* node = nullptr;
    bool ordered = false;
  };

  std::span<const Table> tables() const {
    return {tables_.data(), table_count_.load(std::memory_order_acquire)};
  }
  void AddTable(size_t slots);
  // The key's slot in that table, or else the free one that it would get. `newest` is its node.
  static Slot& Probe(const Table& table, const HashedKey& key, const Node*& newest);
  const Node* NewestOf(const HashedKey& key) const;
  void PrefetchSlots(std::span<const uint64_t> hashes) const;
  void Link(const Unlinked& write);
  // Prefetches these nodes, and for an append also the older nodes that hold the rest of the value.
  static void PrefetchValues(Addresses<const Node, kAtOnce>& nodes);
  static Found Collect(const Node* newest, std::string& value);
  char* Allocate(size_t size);
  template <typename Visit>
  void ForEachSlot(Visit visit) const;

  // The most slots that a table gets without need.
  const size_t usual_slots_;
  std::array<Table, kMaxTables> tables_;
  std::atomic<size_t> table_count_ = 0;

  // Only the writer changes these.
  std::vector<Block> table_blocks_;
  std::vector<Block> node_blocks_;
  std::span<char> free_;
  size_t slots_ = 0;
  size_t bytes_ = 0;
  size_t keys_ = 0;
  std::array<Unlinked, kAtOnce> unlinked_;
  size_t waiting_ = 0;

  mutable Mutex mutex_;
  absl::btree_set<string_view> ordered_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger::storage
