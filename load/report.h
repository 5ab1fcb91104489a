#pragma once

#include <string>

#include "load/run.h"

namespace tapledger {

std::string LoadText(const LoadPlan& plan, const LoadResult& result);
std::string LoadJson(const LoadPlan& plan, const LoadResult& result);
// One page that needs nothing else, with throughput and latency over time.
std::string LoadHtml(const LoadPlan& plan, const LoadResult& result);

}  // namespace tapledger
