import { Outcome, type Result } from "@api/result_pb";
import {
  create,
  type DescMessage,
  type DescMethodUnary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";

import { Failure, failureOf } from "./failure";
import { keyOf } from "./key";
import { type Query, type QueryOptions, useLoad } from "./query";
import { call } from "./transport";

const ACCEPTED = [Outcome.OK, Outcome.HELD, Outcome.WAITING];

/** Whether the rules took a change, or would take it. */
export const isAccepted = (result: Result | undefined) =>
  result !== undefined && ACCEPTED.includes(result.outcome);

async function digestOf(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new Uint8Array(bytes));
  return btoa(String.fromCharCode(...new Uint8Array(digest)));
}

/** What a change that has had no answer must be sent with again. */
interface Unanswered {
  requestId: string;
  why?: unknown;
}

/**
 * Makes a change exactly once. Until the server has answered it, the same change keeps the same
 * request id, also after its dialog was closed or the page was loaded again. A reason in other
 * words makes no other change, so the first one is sent again.
 */
export async function change<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I>,
): Promise<MessageShape<O>> {
  const unworded = create(method.input, { ...input, why: "" });
  const content = await digestOf(toBinary(method.input, unworded));
  const slot = `tapledger.pending.${method.name}.${content}`;
  const earlier = sessionStorage.getItem(slot);
  const sent: Unanswered = earlier
    ? (JSON.parse(earlier) as Unanswered)
    : { requestId: crypto.randomUUID(), ...("why" in input && { why: input.why }) };
  sessionStorage.setItem(slot, JSON.stringify(sent));
  try {
    const answer = await call(method, { ...input, ...sent });
    sessionStorage.removeItem(slot);
    return answer;
  } catch (error) {
    // That this attempt was turned away says nothing about an earlier one.
    if (!earlier && !failureOf(error).undecided) sessionStorage.removeItem(slot);
    throw error;
  }
}

/** Asks what a change would do, for a method that has `dry_run` instead of a quote of its own. */
export function useDryRun<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I> | undefined,
  options?: QueryOptions,
): Query<MessageShape<O>> {
  const load = (signal: AbortSignal) => {
    if (!input) throw new Failure("invalid");
    return call(method, { ...input, dryRun: true, requestId: crypto.randomUUID() }, signal);
  };
  return useLoad(input && keyOf(input), load, options);
}
