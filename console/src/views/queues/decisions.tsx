import type {
  DescMessage,
  DescMethodUnary,
  MessageInitShape,
  MessageShape,
} from "@bufbuild/protobuf";
import type { ComponentChildren } from "preact";

import { money } from "~/format/numbers";
import { Action } from "~/ui/actions/Action";

import type { Decision } from "./Queue";
import { t } from "./text";

interface Matter<I extends DescMessage> {
  title: string;
  request: MessageInitShape<I>;
  amount: string;
  preview: ComponentChildren;
}

/** `amountIn` reads what was approved, as a late tap may have changed that since it was listed. */
export function approval<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  { title, request, amount, preview }: Matter<I>,
  amountIn: (answer: MessageShape<O>) => bigint | undefined,
): Decision {
  const dialog = (
    <Action
      {...{ title, method, request }}
      reason="required"
      confirm={t.approveAmount(amount)}
      done={(answer) => t.approved(money(amountIn(answer) ?? 0n))}
    >
      {preview}
    </Action>
  );
  return { key: "a", label: t.approve, method, dialog };
}

export function rejection<I extends DescMessage>(
  method: DescMethodUnary<I>,
  { title, request, preview }: Matter<I>,
): Decision {
  const dialog = (
    <Action
      danger
      {...{ title, method, request }}
      reason="required"
      confirm={t.reject}
      done={() => t.rejected}
    >
      {preview}
    </Action>
  );
  return { key: "r", label: t.reject, method, dialog };
}
