import { plainAmount } from "./amounts";

/** A `bigint` is an amount. */
export type CsvCell = string | number | bigint;

/** Text that a spreadsheet would take for a formula gets an apostrophe in front. */
export function toCsv(rows: CsvCell[][], decimals: number): string {
  const write = (cell: CsvCell) => {
    if (typeof cell === "bigint") return plainAmount(cell, decimals);
    if (typeof cell === "number") return String(cell);
    const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return rows.map((row) => `${row.map(write).join(",")}\r\n`).join("");
}
