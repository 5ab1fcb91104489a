import { Outcome } from "@api/result_pb";
import type {
  DescMessage,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import { change, isAccepted } from "~/api/change";
import { type Failure, failureOf } from "~/api/failure";
import { keyOf } from "~/api/key";
import { refresh } from "~/api/query";
import { session } from "~/api/session";
import { common } from "~/i18n/common";
import { outcomeText } from "~/i18n/outcomes";

import { TextField } from "../forms/fields";
import { useRemembered } from "../forms/remembered";
import { Notice } from "../Notice";
import { FailureNotice } from "../states";
import { t } from "../text";
import { closeDialog, Dialog, ignoreRepeat } from "./dialog";
import { type Answer, Refusal } from "./preview";
import { toast } from "./toast";

interface Props<I extends DescMessage, O extends DescMessage> {
  title: string;
  method: DescMethodUnary<I, O>;
  /** Absent until the form is complete and its amount is on the screen. */
  request: MessageInitShape<I> | undefined;
  /** Whether the request takes `who` and `why`, and whether the reason must be given. */
  reason?: "required" | "optional";
  confirm: string;
  danger?: boolean;
  wide?: boolean;
  /** The form is filled in already, so the focus starts on its title. */
  review?: boolean;
  /** Says what was done, in a sentence. */
  done: (answer: MessageShape<O>) => string;
  /** Runs once the change is made and the dialog has closed. */
  after?: (answer: MessageShape<O>) => void;
  children: ComponentChildren;
}

interface Attempt<Request> {
  request: Request;
  refusal?: Answer;
  failure?: Failure;
  /** This attempt or an earlier one had no answer, so the change may have been made. */
  undecided: boolean;
}

/** The dialog of every change: a form, what it would do, and one button that does it once. */
export function Action<I extends DescMessage, O extends DescMessage>(props: Props<I, O>) {
  const { method, reason } = props;
  const [typedName, setTypedName] = useRemembered("name");
  const [why, setWhy] = useState("");
  const [attempt, setAttempt] = useState<Attempt<MessageInitShape<I>>>();
  // State would be a render too late for a second click.
  const sending = useRef(false);

  const who = session.name || typedName.trim();
  const signed = reason !== "required" || (who !== "" && why.trim() !== "");
  const filled =
    props.request && signed
      ? { ...props.request, ...(reason && { who, why: why.trim() }) }
      : undefined;
  // After a lost answer only the very same request is safe, so the form is locked.
  const undecided = attempt?.undecided ?? false;
  const request = undecided ? attempt?.request : filled;
  const busy = attempt !== undefined && !attempt.failure && !attempt.refusal;
  // A refusal is about what was sent, and not about what has been typed since.
  const current = attempt && keyOf(attempt.request) === keyOf(request) ? attempt : undefined;

  // The dialog can be closed while its request is on the way, and the outcome must still be told.
  const open = useRef(true);
  useLayoutEffect(() => () => void (open.current = false), []);

  // Whoever gives up on an answer should see on the page whether the change was made.
  useLayoutEffect(() => (undecided ? refresh : undefined), [undecided]);

  // Locking the form takes the focus out of it.
  const focused = useRef<Element | null>(null);
  useLayoutEffect(() => {
    if (!busy && focused.current instanceof HTMLElement) focused.current.focus();
  }, [busy]);

  function fail(failed: Attempt<MessageInitShape<I>>, words: string) {
    sending.current = false;
    if (open.current) setAttempt(failed);
    else toast(`${props.title}: ${words}`, "alert");
  }

  async function submit(event: Event) {
    event.preventDefault();
    if (!request || sending.current) return;
    sending.current = true;
    focused.current = document.activeElement;
    setAttempt({ request, undecided });
    try {
      const answer = await change(method, request);
      const { result } = answer as Answer;
      if (isAccepted(result)) {
        if (open.current) {
          closeDialog();
          props.after?.(answer);
        }
        toast(result?.repeat ? `${t.repeat} ${props.done(answer)}` : props.done(answer));
      } else {
        fail(
          { request, refusal: answer as Answer, undecided: false },
          outcomeText(result?.outcome ?? Outcome.UNSPECIFIED),
        );
      }
      refresh();
    } catch (error) {
      const failure = failureOf(error);
      const failed = { request, failure, undecided: undecided || failure.undecided };
      fail(failed, failed.undecided ? t.undecided : t[failure.kind]);
      if (failed.undecided && !open.current) refresh();
    }
  }

  return (
    <Dialog title={props.title} wide={props.wide} review={props.review}>
      <form onSubmit={(event) => void submit(event)}>
        <fieldset disabled={undecided || busy}>
          {props.children}
          {reason && (
            <TextField
              label={common.reason}
              optional={reason === "optional"}
              maxLength={1000}
              value={why}
              onChange={setWhy}
            />
          )}
          {reason && !session.name && (
            <TextField
              label={t.who}
              optional={reason === "optional"}
              maxLength={100}
              value={typedName}
              onChange={setTypedName}
            />
          )}
        </fieldset>
        {current?.refusal && <Refusal answer={current.refusal} />}
        {current?.failure?.undecided === false && <FailureNotice failure={current.failure} />}
        {undecided && (
          <Notice tone="bad" title={t.undecided}>
            <p>{t.undecidedHint}</p>
          </Notice>
        )}
        <footer onClickCapture={ignoreRepeat}>
          <button type="button" class="button" onClick={closeDialog}>
            {common.cancel}
          </button>
          <button
            type="submit"
            class={props.danger ? "button danger" : "button primary"}
            disabled={!request}
            aria-busy={busy}
          >
            {undecided ? t.retry : props.confirm}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
