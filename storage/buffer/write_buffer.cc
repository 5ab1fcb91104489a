#include "storage/buffer/write_buffer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "common/check.h"
#include "storage/buffer/key_sort.h"

namespace tapledger::storage {

const uint64_t kHashSeed = absl::Hash<int>()(0) | 1;

// One write. Its value follows it in memory.
struct WriteBuffer::Node {
  // The write before this one to the same key.
  const Node* older;
  Position position;
  uint32_t value_size;
  Operation operation;

  string_view value() const { return {reinterpret_cast<const char*>(this + 1), value_size}; }
};

struct WriteBuffer::Slot {
  // No short key has a size with this bit.
  static constexpr uint64_t kLong = uint64_t{1} << 63;

  // A short key's own words. For a long one: its hash, its address, and kLong with its size.
  Name::Words words;
  std::atomic<const Node*> newest;

  string_view key() const {
    if (words[2] >= kLong) return {std::bit_cast<const char*>(words[1]), words[2] - kLong};
    return {reinterpret_cast<const char*>(words.data()), words[2] >> 56};
  }
  bool Holds(const HashedKey& wanted) const {
    if (wanted.is_long()) [[unlikely]]
      return words[0] == wanted.hash && key() == wanted.text;
    return Name::Same(words, wanted.words);
  }
  void SetKey(const HashedKey& to) {
    words = to.words;
    if (to.is_long())
      words = {to.hash, std::bit_cast<uint64_t>(to.text.data()), kLong + to.text.size()};
  }
};

namespace {

constexpr size_t kSlotBytes = 32;
constexpr size_t kSlotsPerBlock = kBlockBytes / kSlotBytes;
constexpr size_t kFewestSlots = 4096;
// A table takes keys until five eighths of its slots are used.
constexpr size_t RoomIn(size_t slots) { return slots * 5 / 8; }
constexpr size_t kBytesPerKey = kSlotBytes * 8 / 5;
// How many bytes to prefetch: enough for a node and most values.
constexpr size_t kNodeBytes = 104;

}  // namespace

WriteBuffer::WriteBuffer(size_t expected_bytes, size_t expected_keys)
    : usual_slots_(std::max(expected_bytes / 4 / kSlotBytes, kFewestSlots)) {
  static_assert(sizeof(Slot) == kSlotBytes);
  AddTable(std::clamp(expected_keys * 9 / 4, kFewestSlots, usual_slots_));
}

WriteBuffer::~WriteBuffer() {
  for (Block& block : table_blocks_) ReturnBlock(std::move(block));
  for (Block& block : node_blocks_) ReturnBlock(std::move(block));
}

void WriteBuffer::AddTable(size_t slots) {
  const size_t count = tables().size();
  TL_CHECK(count < kMaxTables);
  Table& table = tables_[count];
  table.part_slots = std::min(slots, kSlotsPerBlock);
  const size_t bytes = table.part_slots * kSlotBytes;
  for (size_t made = 0; made < slots; made += table.part_slots) {
    // Zero bytes are a free slot.
    const std::span<char> memory = table_blocks_.emplace_back(TakeZeroedBlock(bytes))->bytes();
    table.parts.push_back({reinterpret_cast<Slot*>(memory.data()), RoomIn(table.part_slots)});
    slots_ += table.part_slots;
    if (memory.size() - bytes > free_.size()) free_ = memory.subspan(bytes);
  }
  table_count_.store(count + 1, std::memory_order_release);
}

inline WriteBuffer::Slot& WriteBuffer::Probe(const Table& table, const HashedKey& key,
                                             const Node*& newest) {
  Slot* const slots = table.parts[table.PartOf(key.hash)].slots;
  for (size_t at = table.PlaceOf(key.hash);; at = at + 1 < table.part_slots ? at + 1 : 0) {
    newest = slots[at].newest.load(std::memory_order_acquire);
    if (newest == nullptr || slots[at].Holds(key)) return slots[at];
  }
}

const WriteBuffer::Node* WriteBuffer::NewestOf(const HashedKey& key) const {
  const Node* newest = nullptr;
  for (const Table& table : tables()) {
    Probe(table, key, newest);
    if (newest != nullptr) break;
  }
  return newest;
}

void WriteBuffer::PrefetchSlots(std::span<const uint64_t> hashes) const {
  for (const Table& table : tables()) {
    Addresses<const Slot, kAtOnce> slots;
    for (const uint64_t hash : hashes)
      slots.Add(table.parts[table.PartOf(hash)].slots + table.PlaceOf(hash));
    PrefetchAll<2 * sizeof(Slot) + 1>(slots);
  }
}

inline char* WriteBuffer::Allocate(size_t size) {
  size = (size + alignof(Node) - 1) / alignof(Node) * alignof(Node);
  if (size > free_.size()) [[unlikely]] {
    if (bytes_ >= kBlockBytes) {
      for (const Block& block : table_blocks_) block->UseHugePages();
    }
    free_ = node_blocks_.emplace_back(TakeBlock(size))->bytes();
  }
  bytes_ += size;
  constexpr size_t kAhead = 512;
  if (free_.size() > kAhead + 64) {
    __builtin_prefetch(&free_[kAhead], /*rw=*/1);
    __builtin_prefetch(&free_[kAhead + 64], /*rw=*/1);
  }
  return std::exchange(free_, free_.subspan(size)).data();
}

void WriteBuffer::Add(Position position, Operation operation, const HashedKey& key,
                      string_view value, bool ordered) {
  TL_CHECK(value.size() <= UINT32_MAX);
  char* memory = Allocate(sizeof(Node) + value.size());
  CopyBytes(value, memory + sizeof(Node));
  Unlinked& write = unlinked_[waiting_++];
  write = {key,
           new (memory) Node{nullptr, position, static_cast<uint32_t>(value.size()), operation},
           ordered};
  // From here on the text of a short key is used only for its size.
  if (key.is_long()) [[unlikely]] {
    char* text = Allocate(key.text.size());
    CopyBytes(key.text, text);
    write.key.text = {text, key.text.size()};
  }
  if (waiting_ == kAtOnce) Settle();
}

void WriteBuffer::Settle() {
  const std::span<const Unlinked> writes(unlinked_.data(), std::exchange(waiting_, 0));
  if (writes.empty()) return;
  std::array<uint64_t, kAtOnce> hashes;
  for (size_t i = 0; i < writes.size(); ++i) hashes[i] = writes[i].key.hash;
  PrefetchSlots({hashes.data(), writes.size()});
  for (const Unlinked& write : writes) Link(write);
}

inline void WriteBuffer::Link(const Unlinked& write) {
  for (size_t number = 0;; ++number) {
    if (number == tables().size()) [[unlikely]] {
      // A buffer that started small soon gets its usual size. One that had it needs little more.
      const size_t lacking = usual_slots_ - std::min(slots_, usual_slots_);
      AddTable(std::max(std::min(32 * slots_, lacking), slots_ / 2));
    }
    Table& table = tables_[number];
    Slot& slot = Probe(table, write.key, write.node->older);
    if (write.node->older != nullptr)
      return slot.newest.store(write.node, std::memory_order_release);
    size_t& room = table.parts[table.PartOf(write.key.hash)].room;
    if (room == 0) continue;
    --room;
    ++keys_;
    bytes_ += kBytesPerKey;
    slot.SetKey(write.key);
    slot.newest.store(write.node, std::memory_order_release);
    if (write.ordered) {
      const MutexLock lock(mutex_);
      ordered_.insert(slot.key());
    }
    return;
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

WriteBuffer::Found WriteBuffer::Get(const HashedKey& key, Position as_of,
                                    std::string& value) const {
  const Node* node = NewestOf(key);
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
    const std::span<const string_view> run =
        keys.subspan(first, std::min(kAtOnce, keys.size() - first));
    std::array<uint64_t, kAtOnce> hashes;
    for (size_t i = 0; i < run.size(); ++i) hashes[i] = HashedKey(run[i]).hash;
    PrefetchSlots({hashes.data(), run.size()});
    Addresses<const Node, kAtOnce> nodes;
    for (const string_view key : run) nodes.Add(NewestOf(HashedKey(key)));
    PrefetchValues(nodes);
  }
}

template <typename Visit>
void WriteBuffer::ForEachSlot(Visit visit) const {
  for (const Table& table : tables()) {
    for (const Part& part : table.parts) {
      for (size_t first = 0; first < table.part_slots; first += kAtOnce) {
        // Gathering them first spares a branch that no processor could predict.
        Addresses<const Slot, kAtOnce> taken;
        for (const Slot& slot :
             std::span(part.slots + first, std::min(kAtOnce, table.part_slots - first))) {
          taken.Add(slot.newest.load(std::memory_order_acquire) != nullptr ? &slot : nullptr);
        }
        for (const Slot* slot : taken) visit(*slot);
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
  std::vector<KeySorter<Slot>::Item> slots;
  ForEachSlot([&](const Slot& slot) {
    if (slot.key()[0] == range.begin[0] && range.Contains(slot.key())) slots.push_back({&slot});
  });
  KeySorter<Slot>::Sort(slots);
  keys.reserve(slots.size());
  for (const auto& item : slots) keys.push_back(item.keyed->key());
  return keys;
}

void WriteBuffer::CopyTo(WriteBuffer& other, Position position, const Tables& unordered) const {
  ForEachSlot([&](const Slot& slot) {
    const HashedKey key(slot.key());
    std::string value;
    const Found found = Get(key, position, value);
    if (found == Found::kNothing) return;
    Operation operation = found == Found::kTail ? Operation::kAppend : Operation::kPut;
    if (found == Found::kDeleted) operation = Operation::kDelete;
    other.Add(position, operation, key, value, !unordered.Holds(key.text));
  });
  other.Settle();
}

absl::Status WriteBuffer::Drain(
    absl::FunctionRef<absl::Status(string_view, Found, string_view)> visit) const {
  // The keys of one of the store's tables are alike, which makes them quick to sort.
  std::array<std::vector<KeySorter<Slot>::Item>, 256> by_first_byte;
  ForEachSlot([&](const Slot& slot) {
    by_first_byte[static_cast<uint8_t>(slot.key()[0])].push_back({&slot});
  });
  std::string value;
  for (auto& items : by_first_byte) {
    KeySorter<Slot>::Sort(items);
    for (size_t first = 0; first < items.size(); first += kAtOnce) {
      const auto run = std::span(items).subspan(first, std::min(kAtOnce, items.size() - first));
      for (const auto& item : run) PrefetchLine(item.keyed);
      Addresses<const Node, kAtOnce> nodes;
      for (const auto& item : run) nodes.Add(item.keyed->newest.load(std::memory_order_relaxed));
      PrefetchValues(nodes);
      for (const auto& item : run) {
        const Node* newest = item.keyed->newest.load(std::memory_order_relaxed);
        if (newest->operation == Operation::kPut) {
          TL_RETURN_IF_ERROR(visit(item.keyed->key(), Found::kValue, newest->value()));
          continue;
        }
        value.clear();
        const Found found = Collect(newest, value);
        TL_RETURN_IF_ERROR(visit(item.keyed->key(), found, value));
      }
    }
    items = {};
  }
  return absl::OkStatus();
}

}  // namespace tapledger::storage
