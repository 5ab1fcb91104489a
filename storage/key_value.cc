#include "storage/key_value.h"

#include "common/check.h"
#include "common/codec.h"

namespace tapledger::storage {

KeyRange KeyRange::WithPrefix(string_view prefix) {
  std::string end(prefix);
  while (!end.empty() && end.back() == '\xFF') end.pop_back();
  TL_CHECK(!end.empty());
  ++end.back();
  return {std::string(prefix), end};
}

bool ForEachWrite(string_view record,
                  absl::FunctionRef<void(Operation, string_view, string_view)> visit) {
  for (Decoder decoder(record); !decoder.done();) {
    const auto operation = decoder.Next<Operation>();
    const auto key = decoder.Next<string_view>();
    const auto value = decoder.Next<string_view>();
    const bool known = operation >= Operation::kPut && operation <= Operation::kDelete;
    if (!decoder.ok() || !known || key.empty()) return false;
    visit(operation, key, value);
  }
  return true;
}

}  // namespace tapledger::storage
