import { observable, useObservable } from "~/app/observable";

import { Icon, type IconName } from "../Icon";

const SHOWN_MS = 8000;

const message = observable<{ text: string; icon: IconName } | undefined>(undefined);
let timer: number | undefined;

export function toast(text: string, icon: IconName = "check"): void {
  message.set({ text, icon });
  clearTimeout(timer);
  timer = setTimeout(() => message.set(undefined), SHOWN_MS);
}

export function ToastOutlet() {
  const shown = useObservable(message);
  return (
    <div class="toasts" role="status">
      {shown && (
        <p class="toast" key={shown.text}>
          <Icon name={shown.icon} />
          {shown.text}
        </p>
      )}
    </div>
  );
}
