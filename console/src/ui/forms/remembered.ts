import { useState } from "preact/hooks";

/** Text that this browser keeps from one form to the next. */
export function useRemembered(name: string): [string, (value: string) => void] {
  const key = `tapledger.${name}`;
  const [value, setValue] = useState(() => localStorage.getItem(key) ?? "");
  const remember = (changed: string) => {
    localStorage.setItem(key, changed);
    setValue(changed);
  };
  return [value, remember];
}
