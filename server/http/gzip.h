#pragma once

#include <string>

#include "common/status.h"

namespace tapledger {

std::string Gzip(string_view bytes);

// OUT_OF_RANGE if it unpacks to more than `max_bytes`, and INVALID_ARGUMENT if it is damaged.
absl::StatusOr<std::string> Gunzip(string_view bytes, size_t max_bytes);

// Whether the value of an Accept-Encoding header allows gzip.
bool AcceptsGzip(string_view header);

}  // namespace tapledger
