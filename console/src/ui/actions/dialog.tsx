import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

import { observable, useObservable } from "~/app/observable";

/** It lives outside the views, so that it stays when the row that opened it goes. */
const current = observable<VNode | undefined>(undefined);

export const openDialog = (dialog: VNode) => current.set(dialog);
export const closeDialog = () => current.set(undefined);

addEventListener("popstate", closeDialog);

export function DialogOutlet() {
  return useObservable(current) ?? null;
}

interface Props {
  title: string;
  wide?: boolean;
  review?: boolean;
  children: ComponentChildren;
}

export function Dialog({ title, wide, review, children }: Props) {
  const element = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing, unlike removing, gives the focus back to where it was.
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={element}
      class={wide ? "wide" : undefined}
      aria-labelledby={heading}
      onCancel={closeDialog}
    >
      <h2 id={heading} tabIndex={review ? -1 : undefined} autofocus={review}>
        {title}
      </h2>
      {children}
    </dialog>
  );
}

/** The second click of a double click must not press what the first has put under the pointer. */
export function ignoreRepeat(event: MouseEvent): void {
  if (event.detail <= 1) return;
  event.preventDefault();
  event.stopPropagation();
}
