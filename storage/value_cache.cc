#include "storage/value_cache.h"

#include <algorithm>
#include <new>
#include <utility>

namespace tapledger::storage {

// The key and then the value follow it in memory.
struct ValueCache::Entry {
  uint32_t capacity;
  uint32_t key_size;
  uint32_t value_size;

  char* data() { return reinterpret_cast<char*>(this + 1); }
};

void ValueCache::Clear() {
  for (Set& set : sets_.items()) {
    if (size_ == 0) break;
    for (Entry*& entry : set.entries) {
      if (entry == nullptr) continue;
      ::operator delete(std::exchange(entry, nullptr));
      --size_;
    }
  }
}

std::optional<size_t> ValueCache::Find(const Set& set, uint64_t hash, string_view key) {
  for (size_t way = 0; way < kWays; ++way) {
    Entry* entry = set.entries[way];
    if (set.tags[way] == static_cast<uint16_t>(hash) && entry != nullptr &&
        string_view(entry->data(), entry->key_size) == key) {
      return way;
    }
  }
  return std::nullopt;
}

void ValueCache::MoveToFront(Set& set, size_t way) {
  for (; way > 0; --way) {
    std::swap(set.tags[way], set.tags[way - 1]);
    std::swap(set.entries[way], set.entries[way - 1]);
  }
}

bool ValueCache::PrefetchEntry(uint64_t hash) const {
  const Set& set = sets_.For(hash);
  for (size_t way = 0; way < kWays; ++way) {
    if (set.tags[way] != static_cast<uint16_t>(hash) || set.entries[way] == nullptr) continue;
    const char* entry = reinterpret_cast<const char*>(set.entries[way]);
    for (const int line : {0, 64, 128}) __builtin_prefetch(entry + line);
    return true;
  }
  return false;
}

std::optional<string_view> ValueCache::Get(uint64_t hash, string_view key) {
  Set& set = sets_.For(hash);
  const std::optional<size_t> way = Find(set, hash, key);
  if (!way) return std::nullopt;
  MoveToFront(set, *way);
  Entry* entry = set.entries[0];
  return string_view(entry->data() + entry->key_size, entry->value_size);
}

void ValueCache::Put(uint64_t hash, string_view key, string_view value) {
  Set& set = sets_.For(hash);
  MoveToFront(set, Find(set, hash, key).value_or(kWays - 1));
  set.tags[0] = static_cast<uint16_t>(hash);
  Entry*& entry = set.entries[0];
  const size_t needed = key.size() + value.size();
  if (entry == nullptr || entry->capacity < needed || entry->capacity > 2 * needed + 64) {
    size_ += entry == nullptr ? 1 : 0;
    ::operator delete(entry);
    const size_t bytes = (sizeof(Entry) + needed + 31) / 32 * 32;
    entry = new (::operator new(bytes)) Entry{static_cast<uint32_t>(bytes - sizeof(Entry))};
  }
  entry->key_size = key.size();
  entry->value_size = value.size();
  CopyBytes(value, CopyBytes(key, entry->data()));
}

void ValueCache::Erase(uint64_t hash, string_view key) {
  Set& set = sets_.For(hash);
  if (const std::optional<size_t> way = Find(set, hash, key)) {
    ::operator delete(std::exchange(set.entries[*way], nullptr));
    --size_;
  }
}

}  // namespace tapledger::storage
