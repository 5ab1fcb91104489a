#pragma once

#include <memory>
#include <span>
#include <string>

#include "storage/buffer/value_cache.h"
#include "storage/journal/record.h"
#include "storage/view.h"

namespace tapledger::storage {

// Gathers the writes of the next commit. It reads everything written so far, durable or not.
class BatchWriter : public Writer {
 public:
  BatchWriter(Tables cached, size_t cached_keys) : cached_(cached), cache_(cached_keys) {}

  std::optional<string_view> Get(string_view key) override;
  void Scan(const KeyRange& range, Visitor visit) override;
  void Write(Operation operation, string_view key, string_view value) override;
  absl::Status status() const override;

  // Fetches the keys that are not in memory in one read of the database.
  void Prefetch(std::span<const string_view> keys) override;

  // The position that this batch will have, if it writes anything.
  Position position() const { return view_.position(); }
  bool empty() const { return record_.empty(); }

 private:
  friend class Store;

  void Begin(std::shared_ptr<const Layers> layers, const Tip& before);
  std::string TakeRecord();
  // Applies a record from the journal as this batch. Returns false if it is malformed.
  [[nodiscard]] bool Replay(string_view record);
  // Drops the cache and any failure, as what was last written is being undone.
  void Forget();
  // Keeps a value that was just read in memory, for the next read of it.
  void Remember(string_view key, std::optional<string_view> value);
  // Returns the view, after making every write so far visible in it.
  View& Settled();
  void Apply(Operation operation, string_view key, string_view value);

  const Tables cached_;
  ValueCache cache_;
  View view_{nullptr, 0};
  Tip before_;
  RecordBuilder record_;
};

}  // namespace tapledger::storage
