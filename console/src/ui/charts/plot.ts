import uPlot from "uplot";

export interface Series {
  label: string;
  /** Positions on the chart. */
  values: number[];
  /** The exact value at an index, for people. */
  textAt: (index: number) => string;
  /** Which of the style sheet's `--series-N` it has; by default its place in the list. */
  colour?: number;
}

export interface Plot {
  /** `stack` puts the series' bars on top of each other, and `group` side by side. */
  kind: "line" | "stack" | "group";
  x: number[];
  series: Series[];
  /** The distances between marks that the x axis may choose from. */
  xSteps: number[];
  /** The same for the y axis; by default round decimal numbers. */
  ySteps?: number[];
  xMark: (x: number) => string;
  yMark: (y: number) => string;
}

const HEIGHT = 220;
const FONT = "12px Geist, system-ui, sans-serif";

export const colourOf = (series: Series, index: number) => (series.colour ?? index) % 7;

/** In a stack each series stands on those before it, so the last one is drawn first. */
export function dataOf({ kind, x, series }: Plot): uPlot.AlignedData {
  if (kind !== "stack") return [x, ...series.map(({ values }) => values)];
  let tops = x.map(() => 0);
  const stacked = series.map(
    ({ values }) => (tops = tops.map((top, at) => top + (values[at] ?? 0))),
  );
  return [x, ...stacked.reverse()];
}

/** Each series' share of a step of the x axis, when they stand side by side. */
function groupedBars(index: number, total: number) {
  const width = 0.7 / total;
  const x0: uPlot.Series.BarsPathBuilderFacet = {
    unit: 1,
    values: (chart) => Array.from(chart.data[0], (x) => x - 0.35 + index * width),
  };
  return uPlot.paths.bars?.({ disp: { x0, size: { unit: 1, values: () => [width * 0.92] } } });
}

/** `latest` gives the plot as it is now, so the chart need not be made again for new data. */
export function optionsOf(
  latest: () => Plot,
  host: HTMLElement,
  onCursor: (index?: number) => void,
): uPlot.Options {
  const { kind, series, xSteps, ySteps } = latest();
  const colour = (name: string) => getComputedStyle(host).getPropertyValue(name);
  const drawn = series.map((each, index): uPlot.Series => {
    const stroke = colour(`--series-${colourOf(each, index)}`);
    const points = { show: false };
    if (kind === "line")
      return { stroke, width: 1.75, points, fill: index === 0 ? `${stroke}1a` : undefined };
    const paths =
      kind === "stack"
        ? uPlot.paths.bars?.({ size: [0.62, 56] })
        : groupedBars(index, series.length);
    return { fill: stroke, width: 0, points, paths };
  });
  const axis = { font: FONT, stroke: colour("--muted"), ticks: { show: false } };
  const margin = kind === "line" ? 0 : 0.5;
  return {
    width: host.clientWidth,
    height: HEIGHT,
    padding: [10, kind === "line" ? 26 : 4, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: { show: false } },
    hooks: { setCursor: [(chart) => onCursor(chart.cursor.idx ?? undefined)] },
    scales: {
      x: {
        time: false,
        range: () => [(latest().x[0] ?? 0) - margin, (latest().x.at(-1) ?? 1) + margin],
      },
      y: { range: (_, low, high) => [Math.min(0, low), high > 0 ? high * 1.15 : 1] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: kind === "line" ? 72 : 52,
        incrs: xSteps,
        grid: { show: false },
        values: (_, marks) => marks.map(latest().xMark),
      },
      {
        ...axis,
        size: 56,
        space: 32,
        ...(ySteps && { incrs: ySteps }),
        grid: { stroke: colour("--line"), width: 1 },
        values: (_, marks) => marks.map(latest().yMark),
      },
    ],
    series: [{}, ...(kind === "stack" ? drawn.reverse() : drawn)],
  };
}
