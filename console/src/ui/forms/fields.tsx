import type { ComponentChildren, InputHTMLAttributes } from "preact";
import { useId } from "preact/hooks";

import { session } from "~/api/session";
import { parseAmount, plainAmount } from "~/format/amounts";

import { t } from "../text";

interface FieldProps {
  label: string;
  optional?: boolean;
  hint?: string;
  problem?: string;
}

export interface Bound<T> {
  value: T;
  onChange: (value: T) => void;
}

interface Wiring {
  id: string;
  "aria-describedby"?: string;
  "aria-invalid"?: boolean;
}

export function Field({
  label,
  optional,
  hint,
  problem,
  children,
}: FieldProps & { children: (wiring: Wiring) => ComponentChildren }) {
  const id = useId();
  const note = problem ?? hint;
  return (
    <div class="field">
      <label for={id}>
        {label}
        {optional && <span class="muted"> ({t.optional})</span>}
      </label>
      {children({
        id,
        "aria-describedby": note && `${id}-note`,
        "aria-invalid": problem ? true : undefined,
      })}
      {note && (
        <p id={`${id}-note`} class={problem ? "field-problem" : "muted"}>
          {note}
        </p>
      )}
    </div>
  );
}

type InputProps = Pick<
  InputHTMLAttributes,
  "inputMode" | "maxLength" | "min" | "max" | "placeholder"
> & {
  type?: "text" | "date" | "datetime-local" | "number";
};

export function TextField({
  label,
  optional,
  hint,
  problem,
  value,
  onChange,
  ...input
}: FieldProps & Bound<string> & InputProps) {
  return (
    <Field {...{ label, optional, hint, problem }}>
      {(wiring) => (
        <input
          {...wiring}
          {...input}
          autocomplete="off"
          value={value}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

/** The amount above zero that was typed, if it is one. */
export function amountIn(text: string): bigint | undefined {
  const amount = parseAmount(text, session.currencyDecimals);
  return amount === 0n ? undefined : amount;
}

export function AmountField(props: FieldProps & Bound<string>) {
  const example = plainAmount(1250n, session.currencyDecimals);
  // A zero may be the start of 0.50.
  const wrong =
    props.value.trim() !== "" && parseAmount(props.value, session.currencyDecimals) === undefined;
  return (
    <TextField
      {...props}
      label={`${props.label} (${session.currency})`}
      inputMode="decimal"
      problem={wrong ? t.badAmount(example) : undefined}
    />
  );
}

export type Choices<T> = readonly (readonly [value: T, label: string])[];

export function SelectField<T extends string | number>({
  value,
  onChange,
  choices,
  ...field
}: FieldProps & Bound<T> & { choices: Choices<T> }) {
  const choose = (index: number) => {
    const chosen = choices[index];
    if (chosen) onChange(chosen[0]);
  };
  return (
    <Field {...field}>
      {(wiring) => (
        <select
          {...wiring}
          value={value}
          onChange={(event) => choose(event.currentTarget.selectedIndex)}
        >
          {choices.map(([each, label]) => (
            <option key={each} value={each}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** A few choices side by side, of which at most one is pressed. */
export function Segments<T extends string | number>({
  label,
  value,
  onChange,
  choices,
}: { label: string; choices: Choices<T> } & Bound<T>) {
  const pressed = choices.findIndex(([each]) => each === value);
  return (
    <div class="segments" role="group" aria-label={label}>
      {choices.map(([each, text], index) => (
        <button
          key={text}
          type="button"
          aria-pressed={index === pressed}
          onClick={() => onChange(each)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

export function Checkbox({ label, value, onChange }: { label: string } & Bound<boolean>) {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={value}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}
