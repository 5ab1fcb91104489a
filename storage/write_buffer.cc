#include "storage/write_buffer.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace tapledger::storage {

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
constexpr size_t kBlockBytes = size_t{8} << 20;
// How far ahead a walk over scattered nodes asks for memory.
constexpr size_t kLookAhead = 16;

using Block = std::unique_ptr<ZeroedArray<char>>;

// The blocks of buffers that are gone, for the next ones: the kernel would zero new pages first.
class SpareBlocks {
 public:
  Block Take() {
    const std::lock_guard lock(mutex_);
    if (blocks_.empty()) return std::make_unique<ZeroedArray<char>>(kBlockBytes);
    Block block = std::move(blocks_.back());
    blocks_.pop_back();
    return block;
  }

  void Keep(Block block) {
    const std::lock_guard lock(mutex_);
    blocks_.push_back(std::move(block));
  }

 private:
  std::mutex mutex_;
  std::vector<Block> blocks_;
};

SpareBlocks& Spares() {
  static auto* const kSpares = new SpareBlocks();
  return *kSpares;
}

// The start of a key as numbers that sort as it does, so that sorting seldom follows a pointer.
std::array<uint64_t, 3> SortPrefix(string_view key) {
  std::array<uint64_t, 3> words{};
  std::memcpy(words.data(), key.data(), std::min(key.size(), sizeof words));
  for (uint64_t& word : words) word = __builtin_bswap64(word);
  return words;
}

}  // namespace

WriteBuffer::WriteBuffer(size_t expected_bytes) : chains_(expected_bytes / kBytesPerChain + 1024) {}

WriteBuffer::~WriteBuffer() {
  for (Block& block : blocks_) {
    if (block->items().size() == kBlockBytes) Spares().Keep(std::move(block));
  }
}

char* WriteBuffer::Allocate(size_t size) {
  size = (size + alignof(Node) - 1) / alignof(Node) * alignof(Node);
  if (size > free_.size()) {
    blocks_.push_back(size > kBlockBytes ? std::make_unique<ZeroedArray<char>>(size)
                                         : Spares().Take());
    free_ = blocks_.back()->items();
  }
  bytes_ += size;
  return std::exchange(free_, free_.subspan(size)).data();
}

void WriteBuffer::Add(Position position, Operation operation, uint64_t hash, string_view key,
                      string_view value, bool ordered) {
  TL_CHECK(key.size() <= UINT16_MAX && value.size() <= UINT32_MAX);
  std::atomic<Node*>* chain = &chains_.For(hash);
  __builtin_prefetch(chain, 1);
  char* memory = Allocate(sizeof(Node) + key.size() + value.size());
  for (const int ahead : {1024, 1088, 1152}) __builtin_prefetch(memory + ahead, 1);
  Node* node = new (memory) Node{nullptr,
                                 nullptr,
                                 position,
                                 static_cast<uint32_t>(value.size()),
                                 static_cast<uint16_t>(key.size()),
                                 operation};
  CopyBytes(value, CopyBytes(key, memory + sizeof(Node)));

  constexpr size_t kRing = std::tuple_size_v<decltype(unlinked_)>;
  if (added_ - linked_ == kRing) Link(unlinked_[linked_++ % kRing]);
  if (added_ - linked_ >= kRing / 2) {
    const auto* head = reinterpret_cast<const char*>(
        unlinked_[(added_ - kRing / 2) % kRing].chain->load(std::memory_order_relaxed));
    for (const int line : {0, 63}) __builtin_prefetch(head + (head != nullptr ? line : 0));
  }
  unlinked_[added_++ % kRing] = {node, chain, ordered};
}

void WriteBuffer::Settle() {
  while (linked_ < added_) Link(unlinked_[linked_++ % unlinked_.size()]);
}

void WriteBuffer::Link(const Unlinked& write) {
  Node* node = write.node;
  std::atomic<Node*>* link = write.chain;
  Node* older = link->load(std::memory_order_relaxed);
  for (; older != nullptr && older->key() != node->key();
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
    const std::lock_guard lock(mutex_);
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
  const Node* node = chains_.For(HashKey(key)).load(std::memory_order_acquire);
  while (node != nullptr && node->key() != key) node = node->next.load(std::memory_order_acquire);
  while (node != nullptr && node->position > as_of) node = node->older;
  return node == nullptr ? Found::kNothing : Collect(node, value);
}

template <typename Visit>
void WriteBuffer::ForEachNewest(Visit visit) const {
  const std::span<std::atomic<Node*>> chains = chains_.items();
  for (size_t i = 0; i < chains.size(); ++i) {
    if (i + 2 * kLookAhead < chains.size()) {
      __builtin_prefetch(chains[i + 2 * kLookAhead].load(std::memory_order_relaxed));
    }
    for (const Node* node = chains[i].load(); node != nullptr; node = node->next.load())
      visit(node);
  }
}

std::vector<string_view> WriteBuffer::Keys(const KeyRange& range, bool ordered, size_t most) const {
  std::vector<string_view> keys;
  if (ordered) {
    const std::lock_guard lock(mutex_);
    for (auto it = ordered_.lower_bound(range.begin);
         it != ordered_.end() && *it < range.end && keys.size() < most; ++it) {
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
    if (i + kLookAhead < sorted.size()) {
      const char* ahead = reinterpret_cast<const char*>(sorted[i + kLookAhead].node);
      for (const int line : {0, 64, 128}) __builtin_prefetch(ahead + line);
      __builtin_prefetch(sorted[i + kLookAhead / 2].node->older);
    }
    value.clear();
    const Found found = Collect(sorted[i].node, value);
    TL_RETURN_IF_ERROR(visit(sorted[i].node->key(), found, value));
  }
  return absl::OkStatus();
}

}  // namespace tapledger::storage
