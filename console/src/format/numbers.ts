import { session } from "~/api/session";
import { locale } from "~/i18n/language";

import { formatAmount } from "./amounts";

export const money = (amount: bigint) => formatAmount(amount, session, locale());

/** A change, with its sign either way. */
export const signedMoney = (amount: bigint) => (amount > 0n ? "+" : "") + money(amount);

/** For the marks on a chart's axis, which are positions and not amounts: "€1.5K". */
export const roughMoney = (smallestUnits: number) =>
  (smallestUnits / 10 ** session.currencyDecimals).toLocaleString(locale(), {
    style: "currency",
    currency: session.currency,
    currencyDisplay: "narrowSymbol",
    notation: "compact",
    maximumSignificantDigits: 3,
  });

export const count = (value: number | bigint, decimals: 0 | 1 | 2 | 3 = 0) =>
  value.toLocaleString(locale(), { maximumFractionDigits: decimals });

/** `part` as a share of `whole`, to a tenth of a percent. */
export function percent(part: bigint, whole: bigint, signDisplay: "auto" | "exceptZero" = "auto") {
  if (whole === 0n) return "–";
  const share = Number((part * 1_000_000n) / whole) / 1_000_000;
  const options = { style: "percent", maximumFractionDigits: 1, signDisplay } as const;
  return share.toLocaleString(locale(), options).replace("-", "−");
}
