import type { DescMethod } from "@bufbuild/protobuf";
import type { ComponentChildren, VNode } from "preact";

import { may } from "~/api/session";

import { openDialog } from "./dialog";

interface Props {
  /** The button is there only for a role that may call this. */
  method: DescMethod;
  dialog: VNode;
  primary?: boolean;
  children: ComponentChildren;
}

export function ActionButton({ method, dialog, primary, children }: Props) {
  if (!may(method)) return null;
  return (
    <button
      type="button"
      class={primary ? "button primary" : "button"}
      onClick={(event) => event.detail <= 1 && openDialog(dialog)}
    >
      {children}
    </button>
  );
}
