#pragma once

#include <string>

#include "common/status.h"
#include "common/units.h"

namespace tapledger {

// Euros as people write them: "8.20", "8,20", "€ 1.234,56", "5,-", "-3". Refuses a part of a cent,
// and "1.234", which has two readings.
absl::StatusOr<Cents> ParseEuros(string_view text);

// Euros with a decimal point and up to six decimals, such as "0.159".
absl::StatusOr<MicroEuros> ParseRate(string_view text);

// A whole number, also as a spreadsheet pads one: "12.0".
absl::StatusOr<int64_t> ParseWhole(string_view text);

// A measurement, with a decimal point or comma. Never for money.
absl::StatusOr<double> ParseDecimal(string_view text);

// "8.20", "-0.05".
std::string FormatEuros(Cents amount);
// "0.159".
std::string FormatRate(MicroEuros rate);

}  // namespace tapledger
