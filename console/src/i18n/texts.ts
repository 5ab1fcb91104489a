import { language } from "./language";

/** Words, or a function that puts values into them. */
type Phrase = string | ((...values: never[]) => string);
type Pair<English, Dutch = English> = readonly [english: English, dutch: Dutch];
type Widened<T> = T extends string ? string : T;

const pick = <T>(pair: Pair<T>) => pair[language.get() === "nl" ? 1 : 0];

/**
 * Makes a table of `[English, Dutch]` pairs read in the current language. A pair that lacks its
 * Dutch, or whose Dutch takes other values, does not compile.
 */
export function texts<T extends Record<string, Pair<Phrase>>>(
  pairs: T & { [K in keyof T]: Pair<unknown, Widened<T[K][0]>> },
) {
  const table = {};
  for (const [key, pair] of Object.entries<Pair<Phrase>>(pairs)) {
    Object.defineProperty(table, key, { get: () => pick(pair) });
  }
  return table as { readonly [K in keyof T]: Widened<T[K][0]> };
}

/** Names every value of an enum but the unstated one. A value that is left out does not compile. */
export function labels<E extends number>(pairs: Record<Exclude<E, 0>, Pair<string>>) {
  const known: Partial<Record<number, Pair<string>>> = pairs;
  return (value: E): string => pick(known[value] ?? ["–", "–"]);
}

export const plural = (count: number | bigint, one: string, many: string) =>
  `${count.toLocaleString(language.get())} ${Number(count) === 1 ? one : many}`;
