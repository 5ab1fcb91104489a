#include "storage/batch_writer.h"

#include <algorithm>
#include <vector>

#include "storage/database.h"
#include "storage/write_buffer.h"

namespace tapledger::storage {

// A cached table holds no empty values, so in the cache an empty one means "known to be absent".

std::optional<string_view> BatchWriter::Get(string_view key) {
  if (!cached_.Holds(key)) return GetUncached(key);
  const uint64_t hash = HashKey(key);
  std::optional<string_view> value = cache_.Get(hash, key);
  if (value) return value->empty() ? std::nullopt : value;
  value = Settled().Get(key);
  cache_.Put(hash, key, value.value_or(""));
  return value;
}

std::optional<string_view> BatchWriter::GetUncached(string_view key) {
  const uint64_t reads = view_.checkpoint_reads();
  const std::optional<string_view> value = Settled().Get(key);
  const Layers& layers = view_.layers();
  // What one late tap reads, the next is likely to, and in RocksDB it may be in pieces in many
  // files. Writing it whole changes no value, and so needs no place in the journal.
  if (value && view_.checkpoint_reads() != reads && layers.unordered.Holds(key)) {
    layers.active->Add(view_.position(), Operation::kPut, HashKey(key), key, *value, false);
  }
  return value;
}

void BatchWriter::Scan(const KeyRange& range, Visitor visit) { Settled().Scan(range, visit); }

View& BatchWriter::Settled() {
  view_.layers().active->Settle();
  return view_;
}

void BatchWriter::Write(Operation operation, string_view key, string_view value) {
  TL_CHECK(!key.empty() && key[0] != '\0');
  if (empty()) record_.Add(before_.checksum);
  record_.Add(operation).Add(key).Add(value);
  Apply(operation, key, value);
}

bool BatchWriter::Replay(string_view record) {
  const bool whole = ForEachWrite(record, [this](auto... write) { Apply(write...); });
  Settled();
  return whole;
}

void BatchWriter::Forget() {
  cache_.Clear();
  view_ = View(nullptr, 0);
  ClearStatus();
}

void BatchWriter::Apply(Operation operation, string_view key, string_view value) {
  const Layers& layers = view_.layers();
  const uint64_t hash = HashKey(key);
  layers.active->Add(view_.position(), operation, hash, key, value, !layers.unordered.Holds(key));
  if (!cached_.Holds(key)) return;
  if (operation == Operation::kPut) {
    TL_CHECK(!value.empty());
    cache_.Put(hash, key, value);
  } else {
    cache_.Erase(hash, key);
  }
}

void BatchWriter::Prefetch(std::span<const string_view> keys) {
  const Layers& layers = Settled().layers();
  std::vector<uint64_t> hashes(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    hashes[i] = HashKey(keys[i]);
    cache_.PrefetchSet(hashes[i]);
  }
  std::vector<string_view> absent;
  std::string ignored;
  const auto in = [&](const WriteBuffer* buffer, string_view key) {
    ignored.clear();
    return buffer != nullptr &&
           buffer->Get(key, view_.position(), ignored) != WriteBuffer::Found::kNothing;
  };
  for (size_t i = 0; i < keys.size(); ++i) {
    if (cache_.PrefetchEntry(hashes[i])) continue;
    if (!in(layers.active.get(), keys[i]) && !in(layers.frozen.get(), keys[i])) {
      absent.push_back(keys[i]);
    }
  }
  if (absent.empty()) return;
  std::sort(absent.begin(), absent.end());
  absent.erase(std::unique(absent.begin(), absent.end()), absent.end());
  const auto values = layers.checkpoint->GetMany(absent);
  if (!values.ok()) return Fail(values.status());
  for (size_t i = 0; i < absent.size(); ++i) {
    cache_.Put(HashKey(absent[i]), absent[i], (*values)[i].value_or(""));
  }
}

absl::Status BatchWriter::status() const {
  return view_.status().ok() ? Writer::status() : view_.status();
}

void BatchWriter::Begin(std::shared_ptr<const Layers> layers, const Tip& before) {
  Fail(view_.status());
  view_ = View(std::move(layers), before.position + 1);
  before_ = before;
}

std::string BatchWriter::TakeRecord() {
  Settled();
  std::string record(record_.bytes());
  record_.Clear();
  return record;
}

}  // namespace tapledger::storage
