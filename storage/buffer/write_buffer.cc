#include "storage/buffer/write_buffer.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "common/check.h"

namespace tapledger::storage {

const uint64_t kHashSeed = absl::Hash<int>()(0) | 1;

// One write. Its key and value follow it in memory.
struct WriteBuffer::Node {
  std::atomic<Node*> next;
  // The write before this one to the same key.
  const Node* older;
  Position position;
  uint32_t value_size;
  uint16_t key_size;
  Operation operation;

  const char* data() const { return reinterpret_cast<const char*>(this + 1); }
  string_view key() const { return {data(), key_size}; }
  string_view value() const { return {data() + key_size, value_size}; }
};

namespace {

constexpr size_t kBytesPerChain = 128;
// How many bytes to prefetch: enough for a node and its key, and enough for most values too.
constexpr size_t kHeadBytes = 56;
constexpr size_t kNodeBytes = 176;

// The start of a key as numbers that sort as it does, so that sorting seldom follows a pointer.
std::array<uint64_t, 3> SortPrefix(string_view key) {
  std::array<uint64_t, 3> words{};
  std::memcpy(words.data(), key.data(), std::min(key.size(), sizeof words));
  for (uint64_t& word : words) word = __builtin_bswap64(word);
  return words;
}

}  // namespace

WriteBuffer::WriteBuffer(size_t expected_bytes) {
  const size_t bytes = std::max<size_t>(expected_bytes / kBytesPerChain, 1024) * sizeof(Chain);
  const size_t parts = (bytes + kBlockBytes - 1) / kBlockBytes;
  const size_t count = bytes / parts / sizeof(Chain);
  for (size_t part = 0; part < parts; ++part) {
    // Zero bytes are an empty chain.
    const std::span<char> memory =
        blocks_.emplace_back(TakeZeroedBlock(count * sizeof(Chain)))->bytes();
    chains_.emplace_back(reinterpret_cast<Chain*>(memory.data()), count);
    free_ = memory.subspan(count * sizeof(Chain));
  }
}

WriteBuffer::~WriteBuffer() {
  for (Block& block : blocks_) ReturnBlock(std::move(block));
}

WriteBuffer::Chain& WriteBuffer::ChainOf(uint64_t hash) const {
  const std::span<Chain> part = chains_[(hash & UINT32_MAX) * chains_.size() >> 32];
  return part[(hash >> 32) * part.size() >> 32];
}

inline char* WriteBuffer::Allocate(size_t size) {
  size = (size + alignof(Node) - 1) / alignof(Node) * alignof(Node);
  if (size > free_.size()) [[unlikely]] {
    if (bytes_ >= kBlockBytes) {
      for (size_t part = 0; part < chains_.size(); ++part) blocks_[part]->UseHugePages();
    }
    blocks_.push_back(TakeBlock(size));
    free_ = blocks_.back()->bytes();
  }
  bytes_ += size;
  return std::exchange(free_, free_.subspan(size)).data();
}

void WriteBuffer::Add(Position position, Operation operation, uint64_t hash, string_view key,
                      string_view value, bool ordered) {
  TL_CHECK(key.size() <= UINT16_MAX && value.size() <= UINT32_MAX);
  char* memory = Allocate(sizeof(Node) + key.size() + value.size());
  Node* node = new (memory) Node{nullptr,
                                 nullptr,
                                 position,
                                 static_cast<uint32_t>(value.size()),
                                 static_cast<uint16_t>(key.size()),
                                 operation};
  CopyBytes(value, CopyBytes(key, memory + sizeof(Node)));

  unlinked_[waiting_++] = {node, &ChainOf(hash), ordered};
  if (waiting_ == kAtOnce) Settle();
}

void WriteBuffer::Settle() {
  const std::span<const Unlinked> writes(unlinked_.data(), std::exchange(waiting_, 0));
  for (const Unlinked& write : writes) __builtin_prefetch(write.chain);
  Addresses<const Node, kAtOnce> nodes;
  for (const Unlinked& write : writes) nodes.Add(write.chain->load(std::memory_order_relaxed));
  PrefetchAll<kHeadBytes>(nodes);
  nodes.Follow([](const Node* node) { return node->next.load(std::memory_order_relaxed); });
  PrefetchAll<kHeadBytes>(nodes);
  for (const Unlinked& write : writes) Link(write);
}

void WriteBuffer::Link(const Unlinked& write) {
  Node* node = write.node;
  std::atomic<Node*>* link = write.chain;
  Node* older = link->load(std::memory_order_relaxed);
  for (; older != nullptr && !SameBytes(older->key(), node->key());
       older = link->load(std::memory_order_relaxed)) {
    link = &older->next;
  }
  node->older = older;
  if (older != nullptr)
    node->next.store(older->next.load(std::memory_order_relaxed), std::memory_order_relaxed);
  link->store(node, std::memory_order_release);
  if (older != nullptr) return;
  ++keys_;
  if (write.ordered) {
    const MutexLock lock(mutex_);
    ordered_.insert(node->key());
  }
}

WriteBuffer::Found WriteBuffer::Collect(const Node* newest, std::string& value) {
  size_t size = 0;
  const Node* oldest = newest;
  for (;; oldest = oldest->older) {
    size += oldest->value_size;
    if (oldest->operation != Operation::kAppend || oldest->older == nullptr) break;
  }
  value.insert(0, size, '\0');
  for (const Node* node = newest; node != oldest->older; node = node->older) {
    size -= node->value_size;
    std::memcpy(value.data() + size, node->value().data(), node->value_size);
  }
  if (newest->operation == Operation::kDelete) return Found::kDeleted;
  return oldest->operation == Operation::kAppend ? Found::kTail : Found::kValue;
}

WriteBuffer::Found WriteBuffer::Get(string_view key, Position as_of, std::string& value) const {
  const Node* node = ChainOf(HashKey(key)).load(std::memory_order_acquire);
  while (node != nullptr && node->key() != key) node = node->next.load(std::memory_order_acquire);
  while (node != nullptr && node->position > as_of) node = node->older;
  return node == nullptr ? Found::kNothing : Collect(node, value);
}

void WriteBuffer::PrefetchValues(Addresses<const Node, kAtOnce>& nodes) {
  while (!nodes.empty()) {
    PrefetchAll<kNodeBytes>(nodes);
    nodes.Follow([](const Node* node) {
      return node->operation == Operation::kAppend ? node->older : nullptr;
    });
  }
}

void WriteBuffer::Prefetch(std::span<const string_view> keys) const {
  for (size_t first = 0; first < keys.size(); first += kAtOnce) {
    Addresses<const Chain, kAtOnce> chains;
    for (const string_view key : keys.subspan(first, std::min(kAtOnce, keys.size() - first))) {
      chains.Add(&ChainOf(HashKey(key)));
    }
    PrefetchAll(chains);
    // A key is mostly the first of its chain.
    Addresses<const Node, kAtOnce> nodes;
    for (const Chain* chain : chains) nodes.Add(chain->load(std::memory_order_acquire));
    PrefetchValues(nodes);
  }
}

template <typename Visit>
void WriteBuffer::ForEachNewest(Visit visit) const {
  constexpr size_t kChainsAtOnce = 512;
  for (const std::span<Chain> part : chains_) {
    for (size_t first = 0; first < part.size(); first += kChainsAtOnce) {
      Addresses<const Node, kChainsAtOnce> nodes;
      for (const Chain& chain : part.subspan(first, std::min(kChainsAtOnce, part.size() - first))) {
        nodes.Add(chain.load());
      }
      while (!nodes.empty()) {
        PrefetchAll<kHeadBytes>(nodes);
        nodes.Follow([&](const Node* node) {
          visit(node);
          return node->next.load();
        });
      }
    }
  }
}

std::vector<string_view> WriteBuffer::Keys(const KeyRange& range, bool ordered, size_t max) const {
  std::vector<string_view> keys;
  if (ordered) {
    const MutexLock lock(mutex_);
    for (auto it = ordered_.lower_bound(range.begin);
         it != ordered_.end() && *it < range.end && keys.size() < max; ++it) {
      keys.push_back(*it);
    }
    return keys;
  }
  ForEachNewest([&](const Node* node) {
    if (range.Contains(node->key())) keys.push_back(node->key());
  });
  std::sort(keys.begin(), keys.end());
  return keys;
}

void WriteBuffer::CopyTo(WriteBuffer& other, Position position, const Tables& unordered) const {
  ForEachNewest([&](const Node* node) {
    std::string value;
    const Found found = Get(node->key(), position, value);
    if (found == Found::kNothing) return;
    Operation operation = found == Found::kTail ? Operation::kAppend : Operation::kPut;
    if (found == Found::kDeleted) operation = Operation::kDelete;
    other.Add(position, operation, HashKey(node->key()), node->key(), value,
              !unordered.Holds(node->key()));
  });
  other.Settle();
}

absl::Status WriteBuffer::Drain(
    absl::FunctionRef<absl::Status(string_view, Found, string_view)> visit) const {
  struct Sortable {
    std::array<uint64_t, 3> prefix;
    const Node* node;
  };
  std::vector<Sortable> sorted;
  sorted.reserve(keys_);
  ForEachNewest([&](const Node* node) { sorted.push_back({SortPrefix(node->key()), node}); });
  std::sort(sorted.begin(), sorted.end(), [](const Sortable& a, const Sortable& b) {
    for (size_t i = 0; i < a.prefix.size(); ++i) {
      if (a.prefix[i] != b.prefix[i]) return a.prefix[i] < b.prefix[i];
    }
    return a.node->key() < b.node->key();
  });

  std::string value;
  for (size_t i = 0; i < sorted.size(); ++i) {
    if (i % kAtOnce == 0) {
      Addresses<const Node, kAtOnce> nodes;
      for (size_t k = i; k < std::min(i + kAtOnce, sorted.size()); ++k) nodes.Add(sorted[k].node);
      PrefetchValues(nodes);
    }
    value.clear();
    const Found found = Collect(sorted[i].node, value);
    TL_RETURN_IF_ERROR(visit(sorted[i].node->key(), found, value));
  }
  return absl::OkStatus();
}

}  // namespace tapledger::storage
