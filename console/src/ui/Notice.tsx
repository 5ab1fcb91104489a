import type { ComponentChildren } from "preact";

import type { Tone } from "./Badge";
import { Icon } from "./Icon";

interface Props {
  tone: Tone;
  title?: string;
  children?: ComponentChildren;
}

export function Notice({ tone, title, children }: Props) {
  return (
    <div class={`notice tone-${tone}`} role={tone === "bad" ? "alert" : undefined}>
      <Icon name={tone === "good" ? "check" : "alert"} />
      <div>
        {title && <strong>{title}</strong>}
        {children}
      </div>
    </div>
  );
}

/** The server's own words. They are English in every language, and are marked so for screen readers. */
export function Said({ children }: { children: string }) {
  return children ? (
    <span class="said" lang="en">
      {children}
    </span>
  ) : null;
}

/** A notice that lists the server's lines, if there are any. */
export function Remarks({
  tone = "warn",
  title,
  lines,
}: {
  tone?: Tone;
  title?: string;
  lines: string[];
}) {
  if (lines.length === 0) return null;
  return (
    <Notice tone={tone} title={title}>
      <ul>
        {lines.map((line) => (
          <li key={line}>
            <Said>{line}</Said>
          </li>
        ))}
      </ul>
    </Notice>
  );
}
