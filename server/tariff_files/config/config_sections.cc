#include "server/tariff_files/config/config_sections.h"

namespace tapledger {

const Operator* NamedOperator(const ConfigNode& node, const char* field, const std::string& id,
                              const Terms& terms) {
  for (const Operator& op : terms.operators) {
    if (op.id == id) return &op;
  }
  node.Error(field, StrCat("there is no operator ", Quoted(id)));
  return nullptr;
}

std::string NewId(const ConfigNode& node, std::vector<std::string>& taken) {
  std::string id = node.Id("id");
  if (Contains(taken, id)) node.Error("id", StrCat(Quoted(id), " is defined twice"));
  taken.push_back(id);
  return id;
}

}  // namespace tapledger
