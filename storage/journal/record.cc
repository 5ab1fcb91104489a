#include "storage/journal/record.h"

#include <utility>

#include "codec/digest.h"
#include "codec/packing.h"

namespace tapledger::storage {

Tip TipOf(Position position, string_view record) { return {position, Checksum(record, position)}; }

bool Follows(string_view record, const Tip& before) {
  return Decoder(record).Next<uint64_t>() == before.checksum;
}

void RecordBuilder::Add(const Tip& before, Operation operation, string_view key,
                        string_view value) {
  constexpr size_t kRecentBytes = 4096;
  {
    const bool first = empty();
    codec::Context unused;
    Packer out(recent_, unused);
    if (first) out.Number(before.checksum);
    out.Small(operation);
    out.Record(key);
    out.Record(value);
  }
  if (recent_.bytes().size() < kRecentBytes) return;
  if (record_.empty()) record_.reserve(last_size_ + last_size_ / 4);
  record_.append(recent_.bytes().data(), recent_.bytes().size());
  recent_.Clear();
}

std::string RecordBuilder::Take() {
  record_.append(recent_.bytes().data(), recent_.bytes().size());
  recent_.Clear();
  last_size_ = record_.size();
  return std::exchange(record_, {});
}

bool ForEachWrite(string_view record,
                  absl::FunctionRef<void(Operation, string_view, string_view)> visit) {
  Decoder decoder(record);
  decoder.Next<uint64_t>();
  while (!decoder.done()) {
    const auto operation = decoder.Next<Operation>();
    const auto key = decoder.Next<string_view>();
    const auto value = decoder.Next<string_view>();
    const bool known = operation >= Operation::kPut && operation <= Operation::kDelete;
    if (!decoder.ok() || !known || key.empty()) return false;
    visit(operation, key, value);
  }
  return decoder.ok();
}

}  // namespace tapledger::storage
