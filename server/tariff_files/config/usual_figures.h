#pragma once

#include "server/tariff/network.h"
#include "server/tariff/terms.h"
#include "server/tariff_files/config/config_node.h"

namespace tapledger {

// Warns of an operator that can price nothing, or whose figures look like a slip of two decimal
// places. `node` is its entry in tariff.textproto.
void WarnOfUnusualOperator(const ConfigNode& node, const Operator& op, const Network& network);

}  // namespace tapledger
