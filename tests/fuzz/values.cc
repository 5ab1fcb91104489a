// The parsers of single values: amounts, times, bank codes and identities.

#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "server/api/access.h"
#include "server/engine/schema/finance/bank_batches.h"
#include "server/rules/money/bank_codes.h"
#include "server/rules/money/return_reasons.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

void FuzzValue(string_view text) {
  if (const absl::StatusOr<Cents> amount = Currency().Parse(text); amount.ok()) {
    TL_CHECK(Currency().Parse(Currency().Format(*amount)).value_or(*amount) == *amount);
  }
  const Calendar& calendar = FuzzCalendar();
  if (const absl::StatusOr<Instant> time = calendar.Parse(text); time.ok()) {
    TL_CHECK(calendar.Parse(calendar.Rfc3339(*time)).value_or(*time) == *time);
  }
  TL_CHECK(IsUtf8(ToUtf8(std::string(text))) && IsUtf8(Quoted(text)));
  ParseRate(text).IgnoreError();
  ParseIban(text).IgnoreError();
  ParseCreditorId(text).IgnoreError();
  ParseBic(text).IgnoreError();
  ParseReasonCode(text).IgnoreError();
  (void)BatchNumberIn(text);
  ParseIdentity(text).IgnoreError();
}

Seeds ValueSeeds() {
  return {"€ 1.234,56",
          "2024-03-04T08:15:00.5+01:00",
          "27-10-2024 02:30",
          "NL91ABNA0417164300",
          "TL-1-9",
          "DE98ZZZ09999999999",
          "AC04",
          "tapledger://validator/ns/ut"};
}

const FuzzTarget kValues(FuzzValue, ValueSeeds);

}  // namespace
}  // namespace tapledger
