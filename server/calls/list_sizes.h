// Finds a list that is past its limit before the request is parsed. An empty item is two bytes on
// the wire and up to a hundred times that in memory, so a request that is within its limit on bytes
// could otherwise take gigabytes before it is refused.

#pragma once

#include "common/status.h"
#include "proto/wire.h"

namespace tapledger {

// Each gives the error that the check of the parsed request would give for such a list. They pass
// whatever they cannot read, which is left for the parser to refuse.
absl::Status CheckListsInBinary(string_view bytes, const google::protobuf::Descriptor& type);
absl::Status CheckListsInJson(string_view text, const google::protobuf::Descriptor& type);

}  // namespace tapledger
