import { useLayoutEffect, useRef } from "preact/hooks";

/** Calls a handler by its key's name, unless the user is typing or a dialog is open. */
export function useKeys(handlers: Partial<Record<string, () => void>>): void {
  const latest = useRef(handlers);
  latest.current = handlers;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent) => {
      const handler = latest.current[event.key];
      const typing =
        event.target instanceof Element && event.target.matches("input, select, textarea");
      const modified = event.ctrlKey || event.metaKey || event.altKey;
      if (!handler || typing || modified || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      handler();
    };
    addEventListener("keydown", listener);
    return () => removeEventListener("keydown", listener);
  }, []);
}
