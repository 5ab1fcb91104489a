import { useLayoutEffect, useRef } from "preact/hooks";

import type { Bound } from "~/ui/forms/fields";

import { MAIN_FILE } from "../files";

/** The line of the main file that a mistake names, as in "tariff.textproto:78: …". */
function lineOf(mistake: string): number | undefined {
  const [file, line] = mistake.split(":");
  return file === MAIN_FILE && Number(line) > 0 ? Number(line) : undefined;
}

/** The main file with its line numbers. It selects the line of the first mistake. */
export function Editor({ value, onChange, mistakes }: Bound<string> & { mistakes?: string[] }) {
  const area = useRef<HTMLTextAreaElement>(null);
  const numbers = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => {
    const line = mistakes?.map(lineOf).find(Boolean);
    const element = area.current;
    if (!line || !element) return;
    const lines = element.value.split("\n");
    const end = lines.slice(0, line).join("\n").length;
    element.focus();
    element.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
    element.scrollTop = (element.scrollHeight * line) / lines.length - element.clientHeight / 2;
  }, [mistakes]);
  return (
    <div class="editor">
      <pre ref={numbers} aria-hidden="true">
        {value
          .split("\n")
          .map((_, index) => index + 1)
          .join("\n")}
      </pre>
      <textarea
        ref={area}
        aria-label={MAIN_FILE}
        spellcheck={false}
        rows={20}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onScroll={(event) => numbers.current?.scrollTo(0, event.currentTarget.scrollTop)}
      />
    </div>
  );
}
