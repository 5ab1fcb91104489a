import type {
  DescMessage,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

import { observable, useObservable } from "~/app/observable";

import { read } from "./ahead";
import { Failure, failureOf } from "./failure";
import { keyOf } from "./key";
import { may } from "./session";

const RETRY_MS = 4000;

/** What is known of an answer. While it is fetched again, and if that fails, `data` stays. */
export interface Query<T> {
  data?: T;
  failure?: Failure;
}

export interface QueryOptions {
  /** Ask again this long after each answer, while the page is visible. */
  everyMs?: number;
  /** Wait this long before asking, for a request that changes as the user types. */
  debounceMs?: number;
}

const generation = observable(0);

/** Has every query on the page fetched again. */
export const refresh = () => generation.set(generation.get() + 1);

/** Runs `load` whenever `key` changes. An answer is never shown under another key than its own. */
export function useLoad<T>(
  key: string | undefined,
  load: (signal: AbortSignal) => Promise<T>,
  { everyMs, debounceMs }: QueryOptions = {},
  reloadOn?: unknown,
): Query<T> {
  const [state, setState] = useState<Query<T> & { key?: string }>({});
  const latest = useRef(load);
  latest.current = load;
  const current = useObservable(generation);

  // A layout effect runs before the first paint, so the request leaves a frame sooner.
  useLayoutEffect(() => {
    if (key === undefined) return undefined;
    const abort = new AbortController();
    let timer: number | undefined;
    const again = (ms: number) => {
      timer = setTimeout(() => (document.hidden ? again(ms) : void run()), ms);
    };
    async function run() {
      try {
        const data = await latest.current(abort.signal);
        if (abort.signal.aborted) return;
        setState({ key, data });
        if (everyMs) again(everyMs);
      } catch (error) {
        if (abort.signal.aborted) return;
        const failure = failureOf(error);
        setState((old) => ({ key, failure, data: old.key === key ? old.data : undefined }));
        if (failure.kind === "offline" || failure.kind === "busy") again(RETRY_MS);
        else if (everyMs && failure.kind === "broken") again(Math.max(everyMs, RETRY_MS));
      }
    }
    if (debounceMs) timer = setTimeout(() => void run(), debounceMs);
    else void run();
    return () => {
      abort.abort();
      clearTimeout(timer);
    };
  }, [key, current, everyMs, debounceMs, reloadOn]);

  return state.key === key ? state : {};
}

/** Calls a method that changes nothing. Without `input` it waits. */
export function useQuery<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I> | undefined,
  options?: QueryOptions,
): Query<MessageShape<O>> {
  return useLoad(
    input && method.name + keyOf(input),
    (signal) =>
      input && may(method) ? read(method, input, signal) : Promise.reject(new Failure("refused")),
    options,
  );
}

/** Keeps the last answer on the screen while the next one is on its way. */
export function useSteady<T>(query: Query<T>): Query<T> {
  const last = useRef(query);
  const settled = query.data !== undefined || query.failure !== undefined;
  useEffect(() => {
    if (settled) last.current = query;
  });
  return settled ? query : last.current;
}
