// Reads that leave before their view is drawn, so that the server works while the browser does.
import type {
  DescMessage,
  DescMethod,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";

import { keyOf } from "./key";
import { call } from "./transport";

/** An answer that no view has taken by then is too old to show. */
const KEPT_MS = 2000;
/** Waiting this long for a whole page is quicker and calmer than drawing it piece by piece. */
const PATIENCE_MS = 120;

const asked = new Map<string, Promise<unknown>>();

const keyFor = (method: DescMethod, input: unknown) => method.name + keyOf(input);

/** Starts a call that `read` will take over. It resolves once that has ended, however it did. */
export function askAhead<I extends DescMessage>(
  method: DescMethodUnary<I>,
  input: MessageInitShape<I>,
): Promise<unknown> {
  const key = keyFor(method, input);
  const answer = call(method, input);
  asked.set(key, answer);
  setTimeout(() => asked.get(key) === answer && asked.delete(key), KEPT_MS);
  return answer.catch(() => undefined);
}

/** Resolves when all have ended, or when it is time to show that they are on their way. */
export const briefly = (...calls: Promise<unknown>[]): Promise<unknown> =>
  Promise.race([Promise.all(calls), new Promise((done) => setTimeout(done, PATIENCE_MS))]);

/** Calls a method that changes nothing. An answer that was asked for ahead is used once. */
export function read<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I>,
  signal?: AbortSignal,
): Promise<MessageShape<O>> {
  const key = keyFor(method, input);
  const answer = asked.get(key) as Promise<MessageShape<O>> | undefined;
  asked.delete(key);
  return answer ?? call(method, input, signal);
}
