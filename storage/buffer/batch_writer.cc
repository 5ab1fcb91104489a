#include "storage/buffer/batch_writer.h"

#include <algorithm>
#include <vector>

#include "common/check.h"
#include "storage/buffer/write_buffer.h"
#include "storage/rocksdb/database.h"

namespace tapledger::storage {

// A cached table holds no empty values, so in the cache an empty one means "known to be absent".

std::optional<string_view> BatchWriter::Get(string_view key) {
  const bool cached = cached_.Holds(key);
  if (const auto value = cached ? cache_.Get(HashedKey(key).hash, key) : std::nullopt) {
    return value->empty() ? std::nullopt : value;
  }
  const uint64_t reads = view_.checkpoint_reads();
  const std::optional<string_view> value = Settled().Get(key);
  if (cached || view_.checkpoint_reads() != reads) Remember(key, value);
  return value;
}

void BatchWriter::Remember(string_view key, std::optional<string_view> value) {
  const Layers& layers = view_.layers();
  if (cached_.Holds(key)) {
    cache_.Put(HashedKey(key).hash, key, value.value_or(""));
  } else if (value && layers.unordered.Holds(key)) {
    // What one late tap reads, the next is likely to, and in RocksDB it may be in pieces in many
    // files. Writing it whole changes no value, and so needs no place in the journal.
    layers.active->Add(view_.position(), Operation::kPut, HashedKey(key), *value, false);
  }
}

void BatchWriter::Scan(const KeyRange& range, Visitor visit) { Settled().Scan(range, visit); }

View& BatchWriter::Settled() {
  view_.layers().active->Settle();
  return view_;
}

void BatchWriter::Write(Operation operation, string_view key, string_view value) {
  TL_CHECK(!key.empty() && key[0] != '\0');
  record_.Add(before_, operation, key, value);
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
  const HashedKey hashed(key);
  layers.active->Add(view_.position(), operation, hashed, value, !layers.unordered.Holds(key));
  if (!cached_.Holds(key)) return;
  if (operation == Operation::kPut) {
    TL_CHECK(!value.empty());
    cache_.Put(hashed.hash, key, value);
  } else {
    cache_.Erase(hashed.hash, key);
  }
}

void BatchWriter::Prefetch(std::span<const string_view> keys) {
  std::vector<string_view> uncached;
  if (!keys.empty() && cached_.Holds(keys.front())) {
    std::vector<uint64_t> hashes(keys.size());
    std::transform(keys.begin(), keys.end(), hashes.begin(),
                   [](string_view key) { return HashedKey(key).hash; });
    cache_.Prefetch(hashes, [&](size_t i) { uncached.push_back(keys[i]); });
    keys = uncached;
  }
  if (keys.empty()) return;
  Settled().GetStored(keys, [this](string_view key, auto value) { Remember(key, value); });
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
  return record_.Take();
}

}  // namespace tapledger::storage
