#include "server/calls/openid/json.h"

#include <google/protobuf/util/json_util.h>

namespace tapledger {

absl::StatusOr<JsonObject> ParseJsonObject(string_view text) {
  JsonObject object;
  if (google::protobuf::util::JsonStringToMessage({text.data(), text.size()}, &object).ok()) {
    return object;
  }
  return Invalid("it is not a JSON object");
}

const JsonValue& MemberOf(const JsonObject& object, const std::string& name) {
  const auto& members = object.fields();
  if (const auto found = members.find(name); found != members.end()) return found->second;
  for (size_t dot = name.find('.'); dot != std::string::npos; dot = name.find('.', dot + 1)) {
    if (const auto outer = members.find(name.substr(0, dot)); outer != members.end()) {
      return MemberOf(outer->second.struct_value(), name.substr(dot + 1));
    }
  }
  return JsonValue::default_instance();
}

}  // namespace tapledger
