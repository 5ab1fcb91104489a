import assert from "node:assert/strict";
import { test } from "node:test";

import { addDays, instantOf, isDate, wallClock } from "../../src/format/calendar";

test("a time on the wall is found in its zone, also when the clocks change", () => {
  const cases = [
    ["2024-03-04T08:00", "Europe/Amsterdam", "2024-03-04T07:00Z"],
    ["2024-03-31T03:00", "Europe/Amsterdam", "2024-03-31T01:00Z"],
    ["2024-03-31T02:30", "Europe/Amsterdam", "2024-03-31T01:30Z"],
    ["2024-10-27T02:30", "Europe/Amsterdam", "2024-10-27T00:30Z"],
    ["2024-10-27T03:00", "Europe/Amsterdam", "2024-10-27T02:00Z"],
    ["2024-07-01T00:00", "Asia/Kathmandu", "2024-06-30T18:15Z"],
  ] as const;
  for (const [shown, zone, instant] of cases)
    assert.equal(instantOf(shown, zone), Date.parse(instant), shown);
  assert.equal(instantOf("soon", "UTC"), undefined);
  assert.equal(
    wallClock(Date.parse("2024-03-04T23:00Z"), "Europe/Amsterdam"),
    "2024-03-05T00:00:00",
  );
});

test("only a day of the calendar is a date", () => {
  assert.equal(addDays("2024-03-01", -1), "2024-02-29");
  assert.deepEqual(["2024-02-29", "2023-02-29", "2024-13-01", "0002-01-01", ""].filter(isDate), [
    "2024-02-29",
  ]);
});
