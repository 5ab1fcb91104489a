#pragma once

#include <memory>
#include <span>
#include <string>

#include "common/codec.h"
#include "storage/value_cache.h"
#include "storage/view.h"

namespace tapledger::storage {

// Gathers the writes of the next commit. It reads everything written so far, durable or not.
class BatchWriter : public Writer {
 public:
  BatchWriter(Tables cached, size_t cached_keys) : cached_(cached), cache_(cached_keys) {}

  std::optional<string_view> Get(string_view key) override;
  void Scan(const KeyRange& range, Visitor visit) override { view_.Scan(range, visit); }
  void Write(Operation operation, string_view key, string_view value) override;
  absl::Status status() const override;

  // Brings `keys`, of cached tables, close to hand: those not in memory in one read of the database.
  void Prefetch(std::span<const string_view> keys);

 private:
  friend class Store;

  void Begin(std::shared_ptr<const Layers> layers, Position position);
  std::string TakeRecord();

  const Tables cached_;
  ValueCache cache_;
  View view_{nullptr, 0};
  Encoder record_;
};

}  // namespace tapledger::storage
