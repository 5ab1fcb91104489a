import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";

import { language } from "~/i18n/language";

import { useMedia } from "../media";
import { colourOf, dataOf, optionsOf, type Plot } from "./plot";

interface Props extends Plot {
  label: string;
  /** Names the point at an index in the legend, which shows the last one until the pointer is on another. */
  titleAt: (index: number) => string;
}

export function Chart({ label, titleAt, ...plot }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const chart = useRef<uPlot>();
  const latest = useRef<Plot>(plot);
  latest.current = plot;
  const [pointed, setPointed] = useState<number>();
  const dark = useMedia("(prefers-color-scheme: dark)");
  const design = [dark, language.get(), plot.kind, ...plot.series.map((each) => each.label)].join();

  useLayoutEffect(() => {
    const element = host.current;
    if (!element) return undefined;
    const made = new uPlot(
      optionsOf(() => latest.current, element, setPointed),
      dataOf(latest.current),
      element,
    );
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: made.height }),
    );
    resizing.observe(element);
    chart.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [design]);
  useLayoutEffect(() => chart.current?.setData(dataOf(plot)));

  const at = Math.min(pointed ?? Infinity, plot.x.length - 1);
  return (
    <figure class="chart">
      <div ref={host} role="img" aria-label={label} />
      <figcaption>
        <strong>{titleAt(at)}</strong>
        {plot.series.map((series, index) => (
          <span key={series.label} class={`key series-${colourOf(series, index)}`}>
            {series.label} <strong>{series.textAt(at)}</strong>
          </span>
        ))}
      </figcaption>
    </figure>
  );
}
