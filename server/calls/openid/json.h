// Reading the JSON of a provider's documents and tokens.

#pragma once

#include <google/protobuf/struct.pb.h>

#include <string>

#include "common/status.h"

namespace tapledger {

using JsonObject = google::protobuf::Struct;
using JsonValue = google::protobuf::Value;

absl::StatusOr<JsonObject> ParseJsonObject(string_view text);

// The member of that name; or else the one to which the name's dots lead through nested objects. If
// there is none, it is a value of no kind, whose text is empty and whose list has no items.
const JsonValue& MemberOf(const JsonObject& object, const std::string& name);

}  // namespace tapledger
