// Dates are "2024-03-04", as in the API. Instants are milliseconds since 1970.

const DAY_MS = 86_400_000;
const clocks = new Map<string, Intl.DateTimeFormat>();

const dateOfUtc = (ms: number) => new Date(ms).toISOString().slice(0, 10);

export const isDate = (text: string) =>
  /^[12]\d{3}-\d\d-\d\d$/.test(text) &&
  !Number.isNaN(Date.parse(text)) &&
  dateOfUtc(Date.parse(text)) === text;

export const addDays = (date: string, days: number) => dateOfUtc(Date.parse(date) + days * DAY_MS);

export const daysBetween = (from: string, to: string) =>
  (Date.parse(to) - Date.parse(from)) / DAY_MS;

export const firstOfMonth = (date: string) => `${date.slice(0, 8)}01`;

/** What a clock in `timeZone` shows at an instant: "2024-03-04T08:00:00". */
export function wallClock(ms: number, timeZone: string): string {
  // Swedish is written as ISO 8601 is.
  const clock =
    clocks.get(timeZone) ??
    new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "medium" });
  clocks.set(timeZone, clock);
  return clock.format(ms).replace(" ", "T");
}

/** The instant at which a clock in `timeZone` shows "2024-03-04T08:00"; of two, the first. */
export function instantOf(shown: string, timeZone: string): number | undefined {
  const asUtc = Date.parse(`${shown}Z`);
  if (!isDate(shown.slice(0, 10)) || Number.isNaN(asUtc)) return undefined;
  const offsetAt = (ms: number) => Date.parse(`${wallClock(ms, timeZone)}Z`) - ms;
  const byOldOffset = asUtc - offsetAt(asUtc - DAY_MS);
  const byNewOffset = asUtc - offsetAt(asUtc + DAY_MS);
  const fits = (ms: number) => ms + offsetAt(ms) === asUtc;
  return !fits(byOldOffset) && fits(byNewOffset) ? byNewOffset : byOldOffset;
}
