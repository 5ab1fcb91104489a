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

// The start of a key as numbers that sort as it does, so that sorting seldom follows a pointer.
std::array<uint64_t, 3> SortPrefix(string_view key) {
  std::array<uint64_t, 3> words{};
  std::memcpy(words.data(), key.data(), std::min(key.size(), sizeof words));
  for (uint64_t& word : words) word = __builtin_bswap64(word);
  return words;
}

}  // namespace

WriteBuffer::WriteBuffer(size_t expected_bytes) : chains_(expected_bytes / kBytesPerChain + 1024) {}

char* WriteBuffer::Allocate(size_t size) {
  size = (size + alignof(Node) - 1) / alignof(Node) * alignof(Node);
  if (size > free_.size()) {
    blocks_.push_back(std::make_unique<ZeroedArray<char>>(std::max(size, kBlockBytes)));
    free_ = blocks_.back()->items();
  }
  bytes_ += size;
  return std::exchange(free_, free_.subspan(size)).data();
}

void WriteBuffer::Add(Position position, Operation operation, string_view key, string_view value,
                      bool ordered) {
  TL_CHECK(key.size() <= UINT16_MAX && value.size() <= UINT32_MAX);
  std::atomic<Node*>* link = &chains_.For(HashKey(key));
  Node* older = link->load(std::memory_order_relaxed);
  for (; older != nullptr && older->key() != key; older = link->load(std::memory_order_relaxed)) {
    link = &older->next;
  }
  char* memory = Allocate(sizeof(Node) + key.size() + value.size());
  Node* node = new (memory) Node{older != nullptr ? older->next.load() : nullptr,
                                 older,
                                 position,
                                 static_cast<uint32_t>(value.size()),
                                 static_cast<uint16_t>(key.size()),
                                 operation};
  std::copy(value.begin(), value.end(), std::copy(key.begin(), key.end(), memory + sizeof(Node)));
  link->store(node, std::memory_order_release);
  if (older != nullptr) return;
  ++keys_;
  if (ordered) {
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
    for (const Node* node = chains[i].load(); node != nullptr; node = node->next.load()) visit(node);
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
    other.Add(position, operation, node->key(), value, !unordered.Holds(node->key()));
  });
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
