import { abs } from "~/format/amounts";

export interface Bar {
  label: string;
  value: bigint;
  /** The value, for people. */
  text: string;
  /** What it is compared with, drawn as a paler bar above it. */
  before?: bigint;
  /** Which of the style sheet's series it has. */
  colour?: number;
}

/** A horizontal bar for each of a few named values. Every value is also there as text. */
export function Bars({ bars }: { bars: Bar[] }) {
  const sizes = bars.flatMap(({ value, before = 0n }) => [abs(value), abs(before)]);
  const largest = sizes.reduce((one, other) => (one > other ? one : other), 1n);
  const width = (value: bigint) => ({
    width: `${Number((abs(value) * 1000n) / largest) / 10}%`,
    minWidth: value === 0n ? 0 : "2px",
  });
  return (
    <ul class="bars">
      {bars.map(({ label, value, text, before, colour = 0 }) => (
        <li key={label}>
          <span>{label}</span>
          <span class="number">{text}</span>
          {before !== undefined && <span class="bar series-6" style={width(before)} />}
          <span class={`bar series-${colour % 7}`} style={width(value)} />
        </li>
      ))}
    </ul>
  );
}
