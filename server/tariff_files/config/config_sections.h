// The parts of tariff.textproto that build on its operators. `root` is the whole file.

#pragma once

#include <string>
#include <vector>

#include "io/file_set.h"
#include "server/tariff/network.h"
#include "server/tariff/terms.h"
#include "server/tariff_files/config/config_node.h"

namespace tapledger {

// The fares of the GTFS feed, if an operator is priced by them, and who runs its lines. False,
// after noting the mistake, if they cannot be read.
bool ReadFeedPricing(const ConfigNode& root, const FileSet& files, Findings& findings,
                     Network& network, Terms& terms);

// Holidays, periods, products and order rules.
void ReadProducts(const ConfigNode& root, const Network& network, Terms& terms);

// Rider categories and caps.
void ReadConcessions(const ConfigNode& root, const Network& network, Terms& terms);

// Refund schemes and the causes of disruptions.
void ReadSchemes(const ConfigNode& root, Terms& terms);

// The operator that `field` of `node` names as `id`, or null after noting the mistake.
const Operator* NamedOperator(const ConfigNode& node, const char* field, const std::string& id,
                              const Terms& terms);

// The `id` field of `node`, which must not be in `taken`, and is added to it.
std::string NewId(const ConfigNode& node, std::vector<std::string>& taken);

}  // namespace tapledger
