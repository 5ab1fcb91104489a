import { clockAt, dateAt, shortDay, wallClockAt } from "~/format/time";
import { Chart } from "~/ui/charts/Chart";
import type { Series } from "~/ui/charts/plot";

const DAY = 86_400;

/** Round lengths of time, in seconds. */
export const ROUND_SECONDS = [
  0.1,
  0.2,
  0.5,
  1,
  2,
  5,
  10,
  30,
  60,
  120,
  300,
  600,
  1800,
  3600,
  10_800,
  21_600,
  43_200,
  DAY,
  2 * DAY,
  7 * DAY,
  30 * DAY,
];

interface Props {
  label: string;
  /** In milliseconds, oldest first. */
  times: number[];
  series: Series[];
  yMark: (y: number) => string;
  ySteps?: number[];
}

export function TimeChart({ times, ...chart }: Props) {
  const last = times.at(-1) ?? 0;
  // The axis counts in the tariff's zone, so that its marks fall on whole hours and days there.
  const offset = Date.parse(`${wallClockAt(last)}Z`) - Math.floor(last / 1000) * 1000;
  const span = (last - (times[0] ?? 0)) / 1000;
  const xMark = (x: number) => {
    const time = x * 1000 - offset;
    return span > 2 * DAY && x % DAY === 0
      ? shortDay(dateAt(time))
      : clockAt(time, { seconds: x % 60 !== 0 });
  };
  const titleAt = (index: number) => {
    const time = times[index] ?? last;
    return span > DAY / 2
      ? `${shortDay(dateAt(time))}, ${clockAt(time)}`
      : clockAt(time, { seconds: true });
  };
  return (
    <Chart
      {...chart}
      kind="line"
      x={times.map((time) => (time + offset) / 1000)}
      xSteps={ROUND_SECONDS.filter((step) => step >= (span > 180 ? 60 : 1))}
      xMark={xMark}
      titleAt={titleAt}
    />
  );
}
