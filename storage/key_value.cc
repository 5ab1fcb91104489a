#include "storage/key_value.h"

#include "common/check.h"

namespace tapledger::storage {

KeyRange KeyRange::WithPrefix(string_view prefix) {
  std::string end(prefix);
  while (!end.empty() && end.back() == '\xFF') end.pop_back();
  TL_CHECK(!end.empty());
  ++end.back();
  return {std::string(prefix), end};
}

}  // namespace tapledger::storage
