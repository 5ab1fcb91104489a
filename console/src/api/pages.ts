import type {
  DescMessage,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";
import { useState } from "preact/hooks";

import { askAhead, read } from "./ahead";
import { Failure } from "./failure";
import { keyOf } from "./key";
import { type Query, type QueryOptions, useLoad } from "./query";
import { may } from "./session";

const PAGE_SIZE = 50;
const MAX_PAGE_SIZE = 1000;

export interface List<T> extends Query<T[]> {
  /** Fetches more. It is absent at the end of the list. */
  more?: () => void;
}

const pageOf = <Input>(input: Input, wanted: number, pageToken = "") => ({
  ...input,
  pageSize: Math.min(wanted, MAX_PAGE_SIZE),
  pageToken,
});

/** Asks for the page that `useList` begins with. */
export const askForList = <I extends DescMessage>(
  method: DescMethodUnary<I>,
  input: MessageInitShape<I>,
  step: number,
) => askAhead(method, pageOf(input, step));

/** Fetches pages until they hold `wanted` items or the list ends. A page may be short, or empty. */
export async function fetchPages<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I>,
  signal?: AbortSignal,
  wanted = Infinity,
  count: (page: MessageShape<O>) => number = () => 0,
): Promise<{ pages: MessageShape<O>[]; ended: boolean }> {
  if (!may(method)) throw new Failure("refused");
  const pages: MessageShape<O>[] = [];
  let pageToken = "";
  let missing = wanted;
  do {
    const page = await read(method, pageOf(input, missing, pageToken), signal);
    pages.push(page);
    missing -= count(page);
    pageToken = "nextPageToken" in page ? String(page.nextPageToken) : "";
  } while (pageToken && missing > 0);
  return { pages, ended: !pageToken };
}

/**
 * Follows a paged list, `step` items at a time. Every fetch starts at the top, so that what is
 * shown has no gap or repeat after a change.
 */
export function useList<I extends DescMessage, O extends DescMessage, T>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I> | undefined,
  itemsOf: (page: MessageShape<O>) => T[],
  { step = PAGE_SIZE, ...options }: QueryOptions & { step?: number } = {},
): List<T> {
  const key = input && method.name + keyOf(input);
  const [asked, setAsked] = useState({ key, wanted: step });
  const wanted = asked.key === key ? asked.wanted : step;
  const { data, failure } = useLoad(
    key,
    async (signal) => {
      if (!input) throw new Failure("invalid");
      const count = (page: MessageShape<O>) => itemsOf(page).length;
      const { pages, ended } = await fetchPages(method, input, signal, wanted, count);
      return { items: pages.flatMap(itemsOf), ended };
    },
    options,
    wanted,
  );
  const more = () => setAsked({ key, wanted: wanted + step });
  return { data: data?.items, failure, more: data && !data.ended ? more : undefined };
}

/** The same list in another order or form. */
export const mapList = <T, U>(list: List<T>, change: (items: T[]) => U[]): List<U> => ({
  ...list,
  data: list.data && change(list.data),
});
