// A journal record: the checksum of the record before it, and then its writes. That chain lets a
// server tell whether a journal is the one that its state came from.

#pragma once

#include <string>

#include "codec/codec.h"
#include "storage/key_value.h"

namespace tapledger::storage {

// Identifies the last journal record that has been applied to a state.
struct Tip {
  Position position = 0;
  uint64_t checksum = 0;
  TL_FIELDS(position, checksum)
  bool operator==(const Tip&) const = default;
};

Tip TipOf(Position position, string_view record);
bool Follows(string_view record, const Tip& before);

// Makes one record after another.
class RecordBuilder {
 public:
  bool empty() const { return record_.empty() && recent_.bytes().empty(); }
  // `before` is the tip that the record follows.
  void Add(const Tip& before, Operation operation, string_view key, string_view value);
  std::string Take();

 private:
  // The record so far is these two. The second stays small enough for the processor's first cache.
  std::string record_;
  Encoder recent_;
  size_t last_size_ = 0;
};

// Visits the writes in a record, in order. False if it is malformed.
[[nodiscard]] bool ForEachWrite(string_view record,
                                absl::FunctionRef<void(Operation, string_view, string_view)> visit);

}  // namespace tapledger::storage
