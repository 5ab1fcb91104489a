// Every time is shown in the tariff's zone, wherever the browser is.
import { type Timestamp, timestampMs } from "@bufbuild/protobuf/wkt";

import { now, session } from "~/api/session";
import { locale } from "~/i18n/language";

import { isDate, wallClock } from "./calendar";

const formats = new Map<string, Intl.DateTimeFormat>();

function formatted(ms: number, options: Intl.DateTimeFormatOptions): string {
  const key = locale() + JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale(), options);
  formats.set(key, format);
  return format.format(ms);
}

const ofDate = (options: Intl.DateTimeFormatOptions) => (date: string) =>
  isDate(date) ? formatted(Date.parse(date), { ...options, timeZone: "UTC" }) : date || "–";

export const day = ofDate({ day: "numeric", month: "short", year: "numeric" });
export const shortDay = ofDate({ weekday: "short", day: "numeric", month: "short" });
export const longDay = ofDate({ weekday: "long", day: "numeric", month: "long", year: "numeric" });
export const dayAndMonth = ofDate({ day: "numeric", month: "short" });

export const period = (from: string, through: string) =>
  from === through ? day(from) : `${day(from)} – ${day(through)}`;

export const wallClockAt = (ms: number) => wallClock(ms, session.timeZone);
export const dateAt = (ms: number) => wallClockAt(ms).slice(0, 10);
export const clockAt = (ms: number, { seconds = false } = {}) =>
  wallClockAt(ms).slice(11, seconds ? 19 : 16);

export const clock = (time: Timestamp | undefined) => (time ? clockAt(timestampMs(time)) : "–");
export const dayOf = (time: Timestamp | undefined) => (time ? day(dateAt(timestampMs(time))) : "–");
export const moment = (time: Timestamp | undefined) =>
  time ? `${dayOf(time)}, ${clock(time)}` : "–";

/** In the largest unit that fits: "40 secs", "3 hrs". */
export function duration(seconds: number): string {
  const units = [
    ["day", 86_400],
    ["hour", 3600],
    ["minute", 60],
    ["second", 1],
  ] as const;
  const [unit, length] = units.find(([, each]) => seconds >= each) ?? ["second", 1];
  const value = seconds / length;
  return value.toLocaleString(locale(), {
    style: "unit",
    unit,
    maximumFractionDigits: value < 10 ? 1 : 0,
  });
}

export const since = (time: Timestamp | undefined) =>
  time ? duration(Math.max(0, (now() - timestampMs(time)) / 1000)) : "–";
