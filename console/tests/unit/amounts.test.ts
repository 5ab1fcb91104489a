import assert from "node:assert/strict";
import { test } from "node:test";

import { formatAmount, parseAmount } from "../../src/format/amounts";
import { toCsv } from "../../src/format/csv";

const EURO = { currency: "EUR", currencyDecimals: 2 };

test("an amount is shown exactly, in its currency and language", () => {
  const cases = [
    [0n, EURO, "en-GB", "€0.00"],
    [-5n, EURO, "en-GB", "−€0.05"],
    [123456n, EURO, "nl-NL", "€ 1.234,56"],
    [9223372036854775807n, EURO, "en-GB", "€92,233,720,368,547,758.07"],
    [1500n, { currency: "JPY", currencyDecimals: 0 }, "en-GB", "¥1,500"],
    [1005n, { currency: "KWD", currencyDecimals: 3 }, "en-GB", "KWD 1.005"],
  ] as const;
  for (const [amount, currency, locale, shown] of cases) {
    assert.equal(formatAmount(amount, currency, locale).replace(/\s/g, " "), shown);
  }
});

test("a typed amount is read exactly, or not at all", () => {
  const cases = [
    ["12", 2, 1200n],
    [" 12,5 ", 2, 1250n],
    ["1.15", 2, 115n],
    [".07", 2, 7n],
    ["90071992547409.93", 2, 9007199254740993n],
    ["1500", 0, 1500n],
    ["1.5", 0, undefined],
    ["92233720368547758.08", 2, undefined],
    ...["", ".", "-1", "1e3", "1.000", "1,000.00", "0x10", "1 2"].map(
      (text) => [text, 2, undefined] as const,
    ),
  ] as const;
  for (const [text, decimals, amount] of cases)
    assert.equal(parseAmount(text, decimals), amount, text);
});

test("text in a CSV file stays text, and an amount stays a number", () => {
  assert.equal(
    toCsv([["=1+1", 'a "b", c', "-x", -150n, 3]], 2),
    `'=1+1,"a ""b"", c",'-x,-1.50,3\r\n`,
  );
});
