// The reader of every table, with each of its getters on each field.

#include <array>

#include "common/check.h"
#include "io/table_reader.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

// So that a row's cost does not grow with the input, each getter has a column of its own.
void ReadFuzzedRows(TableReader& table, DateOrder order) {
  const auto [id, whole, decimal, amount, flag, day, clock, time] =
      std::array{table.Find("id|code"), table.Find("n"),   table.Find("x"),     table.Find("eur"),
                 table.Find("on"),      table.Find("day"), table.Find("clock"), table.Find("time")};
  table.SetDateColumns({day, time}, order);
  for (size_t line = 0; table.Next(); line = table.line()) {
    TL_CHECK(table.line() > line);
    TL_CHECK(IsUtf8(table.Id(id)) && IsUtf8(table.Needed(flag)) && IsUtf8(table.DateText(time)));
    (void)table.Whole(whole);
    (void)table.Decimal(decimal);
    (void)table.Amount(amount, Currency());
    (void)table.Flag(flag);
    (void)table.Day(day);
    (void)table.TimeOfDay(clock);
    (void)table.Time(time, FuzzCalendar());
    TL_CHECK(IsUtf8(table.row_status().message()));
  }
  TL_CHECK(IsUtf8(table.status().message()));
}

void FuzzTable(string_view input) {
  const auto order = static_cast<DateOrder>(TakeChoice(input, 3));
  CheckLineCount(OpenBytes(input), "table", 5).IgnoreError();
  absl::StatusOr<TableReader> table = TableReader::Open(OpenBytes(input), "table", {"id|code"});
  TL_CHECK(IsUtf8(table.status().message()));
  if (table.ok()) ReadFuzzedRows(*table, order);
}

Seeds TableSeeds() {
  const std::string plain =
      "id,n,x,eur,on,day,clock,time\n"
      "a,12,0.5,1.25,true,2024-03-04,08:15,2024-10-27T02:30:00+01:00\n";
  std::string utf16 = "\xFF\xFE";
  for (const char c : plain) utf16 += {c, '\0'};
  return {WithChoice(0, plain), WithChoice(1, utf16),
          WithChoice(0,
                     "A title\r\n\r\nCode;N;X;EUR;On;Day;Time\r\n"
                     "\"caf\xE9 \"\"1\"\"\";1.000;0,5;\x80 1,25;ja;04-03-2024;13-03-2024 8:15\r\n"),
          WithChoice(2,
                     "\xEF\xBB\xBFsep=|\rid|day|time\r1.2E+15|3/4/24|3/14/2024 8:15 PM\r"
                     "\"two\nlines\"|45355|45355.5\r")};
}

const FuzzTarget kTables(FuzzTable, TableSeeds);

}  // namespace
}  // namespace tapledger
