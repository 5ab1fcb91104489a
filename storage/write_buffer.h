#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/hash/hash.h"
#include "storage/view.h"
#include "storage/zeroed_array.h"

namespace tapledger::storage {

inline uint64_t HashKey(string_view key) { return absl::Hash<string_view>()(key); }

// The writes since a checkpoint, each with its position. One thread adds; any thread reads as of
// a position, and point reads take no lock. It is a hash table, since keeping keys in order as
// they come costs more than all the rest of a tap.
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

  explicit WriteBuffer(size_t expected_bytes);

  // An `ordered` key also goes in an index, which makes Keys cheap.
  void Add(Position position, Operation operation, string_view key, string_view value,
           bool ordered);

  // Puts what it has of the value in front of `value`.
  Found Get(string_view key, Position as_of, std::string& value) const;
  void Prefetch(uint64_t hash) const { __builtin_prefetch(&chains_.For(hash)); }

  // The first `most` keys in `range`, in order, whenever they were written. Unless they were
  // added as `ordered`, this looks at every key and ignores `most`.
  std::vector<string_view> Keys(const KeyRange& range, bool ordered, size_t most) const;

  // Every key in order, with the sum of its writes. Only once nothing more is added.
  absl::Status Drain(absl::FunctionRef<absl::Status(string_view, Found, string_view)> visit) const;

  // Adds to `other` what this holds as of `position`.
  void CopyTo(WriteBuffer& other, Position position, const Tables& unordered) const;

  size_t bytes() const { return bytes_; }

 private:
  struct Node;
  static Found Collect(const Node* newest, std::string& value);
  char* Allocate(size_t size);
  template <typename Visit>
  void ForEachNewest(Visit visit) const;

  // The newest node of each key that hashes here, linked through Node::next.
  ZeroedArray<std::atomic<Node*>> chains_;
  std::vector<std::unique_ptr<ZeroedArray<char>>> blocks_;
  std::span<char> free_;
  size_t bytes_ = 0;
  size_t keys_ = 0;

  mutable std::mutex mutex_;
  absl::btree_set<string_view> ordered_;
};

}  // namespace tapledger::storage
