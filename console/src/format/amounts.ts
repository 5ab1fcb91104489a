// Amounts are 64-bit integers in the currency's smallest unit, and never pass through a float.

export interface Currency {
  currency: string;
  currencyDecimals: number;
}

const MAX_AMOUNT = 2n ** 63n - 1n;
const formats = new Map<string, Intl.NumberFormat>();

export const abs = (amount: bigint) => (amount < 0n ? -amount : amount);

export const sum = <T>(items: readonly T[], amountOf: (item: T) => bigint) =>
  items.reduce((total, item) => total + amountOf(item), 0n);

function split(amount: bigint, decimals: number) {
  const unit = 10n ** BigInt(decimals);
  const fraction = (abs(amount) % unit).toString().padStart(decimals, "0");
  return { whole: abs(amount) / unit, fraction };
}

export function formatAmount(amount: bigint, of: Currency, locale: string): string {
  const key = `${locale} ${of.currency} ${of.currencyDecimals}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(locale, {
      style: "currency",
      currency: of.currency,
      currencyDisplay: "narrowSymbol",
      minimumFractionDigits: of.currencyDecimals,
      maximumFractionDigits: of.currencyDecimals,
    });
  formats.set(key, format);
  const { whole, fraction } = split(amount, of.currencyDecimals);
  const parts = format.formatToParts(whole);
  const digits = parts.map((part) => (part.type === "fraction" ? fraction : part.value)).join("");
  return amount < 0n ? `−${digits}` : digits;
}

/** As a spreadsheet or a form takes it: "-1234.50". */
export function plainAmount(amount: bigint, decimals: number): string {
  const { whole, fraction } = split(amount, decimals);
  return `${amount < 0n ? "-" : ""}${whole.toString()}${decimals > 0 ? `.${fraction}` : ""}`;
}

/** Reads "12", "12.5" or "12,50". A sign, a group of thousands or too many decimals give nothing. */
export function parseAmount(text: string, decimals: number): bigint | undefined {
  const [, whole = "", fraction = ""] = /^(\d*)(?:[.,](\d*))?$/.exec(text.trim()) ?? [];
  if (whole + fraction === "" || fraction.length > decimals) return undefined;
  const amount = BigInt(whole + fraction.padEnd(decimals, "0"));
  return amount <= MAX_AMOUNT ? amount : undefined;
}
