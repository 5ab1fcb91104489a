const PATHS = {
  alert: "M12 8v5m0 3.5v.01M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z",
  arrow: "M5 12h14m-5-5 5 5-5 5",
  back: "m14 6-6 6 6 6",
  card: "M3 10h18M7 15h3M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2z",
  check: "m5 12.5 4.5 4.5L19 7.5",
  chevron: "m7 10 5 5 5-5",
  clock: "M12 7v5l3 2M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z",
  download: "M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 20h14",
  finance: "M5 20v-8m7 8V4m7 16V9",
  inbox: "M3 13h5l1.5 3h5l1.5-3h5M3 13l3-8h12l3 8v6H3z",
  list: "M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01",
  lock: "M8 11V8a4 4 0 0 1 8 0v3M6 11h12v9H6z",
  offline:
    "m4 4 16 16M12 19h.01M8.5 15.5a5 5 0 0 1 5-1.3M5 12a10 10 0 0 1 4-2.4m6 0a10 10 0 0 1 4 2.4",
  person: "M5 20a7 6 0 0 1 14 0M12 4a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7z",
  pulse: "M3 12h4l3-7 4 14 3-7h4",
  search: "m20 20-4.5-4.5M11 4.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13z",
  tag: "M4 4h7.5l9 9-7.5 7.5-9-9zm4.5 4.5h.01",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
