import type { DescMessage, DescMethodUnary, MessageInitShape } from "@bufbuild/protobuf";
import type { ComponentChildren } from "preact";

import { Action } from "~/ui/actions/Action";

import type { Decision } from "./Queue";
import { t } from "./text";

interface Matter<I extends DescMessage> {
  title: string;
  request: MessageInitShape<I>;
  amount: string;
  preview: ComponentChildren;
}

export function approval<I extends DescMessage>(
  method: DescMethodUnary<I>,
  { title, request, amount, preview }: Matter<I>,
): Decision {
  const dialog = (
    <Action
      {...{ title, method, request }}
      reason="required"
      confirm={t.approveAmount(amount)}
      done={() => t.approved(amount)}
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
