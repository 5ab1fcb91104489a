import type {
  DescMessage,
  DescMethodServerStreaming,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";
import { createConnectTransport } from "@connectrpc/connect-web";

import { observable } from "~/app/observable";

import { type Failure, failureOf } from "./failure";

/** After this long without an answer, the server counts as out of reach. */
const TIMEOUT_MS = 30_000;
/** A request with files may take this long to send and to work through. */
const UPLOAD_TIMEOUT_MS = 300_000;

const transport = createConnectTransport({ baseUrl: location.origin, useBinaryFormat: true });

/** How the last call went. */
export const connection = observable<"online" | "offline" | "signedOut">("online");

export const accessToken = observable("");

const headers = (): HeadersInit =>
  accessToken.get() ? { Authorization: `Bearer ${accessToken.get()}` } : {};

function noted(error: unknown, signal?: AbortSignal): Failure {
  const failure = failureOf(error);
  if (signal?.aborted) return failure;
  const { kind } = failure;
  connection.set(kind === "offline" || kind === "signedOut" ? kind : "online");
  return failure;
}

/** Calls a method. It rejects with a `Failure`. */
export async function call<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  input: MessageInitShape<I>,
  signal?: AbortSignal,
): Promise<MessageShape<O>> {
  const timeout = "files" in input || "content" in input ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS;
  try {
    const { message } = await transport.unary(method, signal, timeout, headers(), input);
    connection.set("online");
    return message;
  } catch (error) {
    throw noted(error, signal);
  }
}

/** Gives a stream's messages until it ends or `signal` stops it. It throws a `Failure`. */
export async function* follow<I extends DescMessage, O extends DescMessage>(
  method: DescMethodServerStreaming<I, O>,
  input: MessageInitShape<I>,
  signal: AbortSignal,
): AsyncGenerator<MessageShape<O>> {
  async function* request() {
    yield await Promise.resolve(input);
  }
  try {
    yield* (await transport.stream(method, signal, undefined, headers(), request())).message;
  } catch (error) {
    throw noted(error, signal);
  }
}
