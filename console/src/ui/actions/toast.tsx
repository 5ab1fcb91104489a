import { observable, useObservable } from "~/app/observable";

import { Icon } from "../Icon";

const SHOWN_MS = 8000;

const message = observable("");
let timer: number | undefined;

export function toast(text: string): void {
  message.set(text);
  clearTimeout(timer);
  timer = setTimeout(() => message.set(""), SHOWN_MS);
}

export function ToastOutlet() {
  const text = useObservable(message);
  return (
    <div class="toasts" role="status">
      {text && (
        <p class="toast" key={text}>
          <Icon name="check" />
          {text}
        </p>
      )}
    </div>
  );
}
