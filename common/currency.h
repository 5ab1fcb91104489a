#pragma once

#include <cstdint>
#include <string>

#include "common/status.h"
#include "common/units.h"

namespace tapledger {

// The currency of a store. Cents count its smallest unit.
struct Currency {
  // By its ISO 4217 code, in either case.
  static absl::StatusOr<Currency> Of(string_view code);

  std::string code = "EUR";
  uint32_t decimals = 2;
  bool operator==(const Currency&) const = default;

  // How many of the smallest unit make a whole one.
  int64_t whole() const;

  // About how many of the smallest unit buy what a euro cent does: 1, or for a currency such as the
  // rupiah 1,000. Limits on amounts, and what counts as usual, are multiplied by it.
  int64_t scale() const;
  // The most that a request or a tariff may give as one amount.
  Cents max_amount() const { return Cents(10'000'000 * scale()); }

  // An amount as people write it: "8.20", "8,20", "€ 1.234,56", "5,-", "-3". Refuses a part of the
  // smallest unit, the sign of another currency, and a text such as "1.234" if it has two readings.
  absl::StatusOr<Cents> Parse(string_view text) const;

  // "8.20", "-0.05"; or in yen, "820".
  std::string Format(Cents amount) const;
  // "0.159".
  std::string Format(Millionths rate) const;
};

}  // namespace tapledger
