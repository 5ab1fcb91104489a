import type { InputHTMLAttributes, Ref } from "preact";
import { useId, useState } from "preact/hooks";

import { t } from "../text";
import type { Bound } from "./fields";

export interface Option {
  value: string;
  label: string;
  note?: string;
}

interface Props
  extends Bound<string>, Pick<InputHTMLAttributes, "id" | "placeholder" | "aria-label"> {
  search?: boolean;
  inputRef?: Ref<HTMLInputElement>;
  options: Option[];
  onPick: (option: Option) => void;
  onLeave?: () => void;
}

/** A text box with suggestions. Enter submits the text as it is, unless an arrow chose one. */
export function Combobox({
  value,
  onChange,
  options,
  onPick,
  onLeave,
  search,
  inputRef,
  ...input
}: Props) {
  const list = useId();
  const [open, setOpen] = useState(false);
  const [active, setActive] = useState(-1);
  const shown = open && value !== "" ? options : [];

  const show = (visible: boolean) => {
    setOpen(visible);
    setActive(-1);
  };
  const pick = (option: Option) => {
    show(false);
    onPick(option);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const chosen = shown[active];
    if (shown.length === 0) return;
    if (event.key === "ArrowDown") setActive((active + 1) % shown.length);
    else if (event.key === "ArrowUp") setActive((active <= 0 ? shown.length : active) - 1);
    else if (event.key === "Escape") show(false);
    else if (event.key === "Enter" && chosen) pick(chosen);
    else return;
    event.preventDefault();
  };

  return (
    <div class="combobox">
      <input
        {...input}
        ref={inputRef}
        type={search ? "search" : "text"}
        role="combobox"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        aria-autocomplete="list"
        aria-controls={list}
        aria-expanded={shown.length > 0}
        aria-activedescendant={shown[active] && `${list}-${active}`}
        value={value}
        onInput={(event) => {
          show(true);
          onChange(event.currentTarget.value);
        }}
        onKeyDown={onKeyDown}
        onBlur={() => {
          show(false);
          onLeave?.();
        }}
      />
      <ul id={list} role="listbox" aria-label={t.suggestions} hidden={shown.length === 0}>
        {shown.map((option, index) => (
          <li
            key={option.value}
            id={`${list}-${index}`}
            role="option"
            aria-selected={index === active}
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => pick(option)}
          >
            <span>{option.label}</span>
            <span class="muted">{option.note}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}
