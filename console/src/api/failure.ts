import { Code, ConnectError } from "@connectrpc/connect";

export type FailureKind =
  "offline" | "signedOut" | "refused" | "notFound" | "invalid" | "standby" | "busy" | "broken";

/** A call that got no answer, by what the user can do about it. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message = "",
    /** Where the leader is, if a standby said so. */
    readonly leader = "",
  ) {
    super(message);
  }

  /** A change that failed in this way may have been made all the same. */
  get undecided(): boolean {
    return this.kind === "offline" || this.kind === "broken";
  }
}

const KINDS: Partial<Record<Code, FailureKind>> = {
  [Code.Unavailable]: "offline",
  [Code.DeadlineExceeded]: "offline",
  [Code.Unauthenticated]: "signedOut",
  [Code.PermissionDenied]: "refused",
  [Code.NotFound]: "notFound",
  [Code.InvalidArgument]: "invalid",
  [Code.FailedPrecondition]: "invalid",
  [Code.AlreadyExists]: "invalid",
  [Code.OutOfRange]: "invalid",
  [Code.ResourceExhausted]: "busy",
};

export function failureOf(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const { code, cause, metadata, rawMessage } = ConnectError.from(error);
  // That is how `fetch` says that it reached nothing.
  if (cause instanceof TypeError) return new Failure("offline");
  const reason = metadata.get("tapledger-reason");
  if (reason === "not_leader") {
    return new Failure("standby", rawMessage, metadata.get("tapledger-leader") ?? "");
  }
  return new Failure(KINDS[code] ?? "broken", rawMessage);
}
