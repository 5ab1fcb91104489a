import { addDays, daysBetween } from "~/format/calendar";
import { money, roughMoney } from "~/format/numbers";
import { dayAndMonth, shortDay } from "~/format/time";

import { Chart } from "./Chart";

interface Props {
  label: string;
  kind: "stack" | "group";
  series: { label: string; colour?: number; amounts: Map<string, bigint> }[];
}

/** Amounts by date, from the first date that has one to the last. */
export function DailyChart({ label, kind, series }: Props) {
  const dates = series.flatMap(({ amounts }) => [...amounts.keys()]).sort();
  const [first, last] = [dates[0], dates.at(-1)];
  if (first === undefined || last === undefined) return null;
  const x = Array.from({ length: daysBetween(first, last) + 1 }, (_, index) => index);
  const dateOf = (index: number) => addDays(first, index);
  return (
    <Chart
      {...{ label, kind, x }}
      series={series.map(({ amounts, ...rest }) => {
        const amountAt = (index: number) => amounts.get(dateOf(index)) ?? 0n;
        return {
          ...rest,
          values: x.map((index) => Number(amountAt(index))),
          textAt: (index) => money(amountAt(index)),
        };
      })}
      xSteps={[1, 2, 7, 14, 28, 91, 182, 364, 3640]}
      xMark={(index) => dayAndMonth(dateOf(index))}
      yMark={roughMoney}
      titleAt={(index) => shortDay(dateOf(index))}
    />
  );
}
