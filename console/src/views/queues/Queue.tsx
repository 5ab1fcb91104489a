import type { DescMethod } from "@bufbuild/protobuf";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

import type { List } from "~/api/pages";
import { may } from "~/api/session";
import { navigate, pathTo, useParam } from "~/app/router";
import { openDialog } from "~/ui/actions/dialog";
import { useKeys } from "~/ui/keys";
import { Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";

import { t } from "./text";

/** How often a queue is read again, as colleagues work on it too. */
export const POLL = { everyMs: 15_000 };

export interface Decision {
  key: string;
  label: string;
  method: DescMethod;
  dialog: VNode;
}

/** One item, as a queue shows it. */
export interface Item {
  id: string;
  cardId: string;
  title: string;
  note: ComponentChildren;
  amount?: string;
  badge?: ComponentChildren;
  details: ComponentChildren;

  decisions: Decision[];
}

function Details({ item }: { item: Item }) {
  const decisions = item.decisions.filter(({ method }) => may(method));
  const card = pathTo("cards", item.cardId);
  useKeys({
    ...Object.fromEntries(decisions.map(({ key, dialog }) => [key, () => openDialog(dialog)])),
    o: () => navigate(card),
  });
  return (
    <section class="queue-details" aria-label={t.details}>
      <header class="row spread">
        <div>
          <h2>{item.title}</h2>
          <p class="muted id">{item.cardId}</p>
        </div>
        {item.amount && <span class="stat-value">{item.amount}</span>}
      </header>
      <div class="row">
        {decisions.map(({ key, label, dialog }) => (
          <button
            key={key}
            type="button"
            class={key === "a" ? "button primary" : "button"}
            aria-keyshortcuts={key}
            onClick={() => openDialog(dialog)}
          >
            {label} <kbd aria-hidden="true">{key}</kbd>
          </button>
        ))}
        <a class="button" href={card} aria-keyshortcuts="o">
          {t.openCard} <kbd aria-hidden="true">o</kbd>
        </a>
      </div>
      {item.details}
    </section>
  );
}

function Items({ label, items, more }: { label: string; items: Item[]; more?: () => void }) {
  const prefix = useId();
  const box = useRef<HTMLUListElement>(null);
  const [wanted, setWanted] = useParam("item");
  // When the chosen item is decided, the one that takes its place is next.
  const last = useRef<{ index: number; id?: string }>({ index: 0 });
  // One that came to be chosen in that way stays so while colleagues add and decide others.
  const index =
    [wanted, last.current.id]
      .map((id) => items.findIndex((item) => item.id === id))
      .find((found) => found >= 0) ?? Math.min(last.current.index, items.length - 1);
  const current = items[index];
  last.current = { index, id: current?.id };

  const choose = (to: number) => {
    if (to >= items.length - 1) more?.();
    const item = items[to];
    if (item) setWanted(item.id);
    box.current?.focus({ preventScroll: true });
    box.current?.children[to]?.scrollIntoView({ block: "nearest" });
  };
  const next = () => choose(index + 1);
  const previous = () => choose(index - 1);
  useKeys({ j: next, k: previous });
  useLayoutEffect(() => box.current?.focus({ preventScroll: true }), []);
  const listKeys: Partial<Record<string, () => void>> = {
    ArrowDown: next,
    ArrowUp: previous,
    Home: () => choose(0),
    End: () => choose(items.length - 1),
  };

  return (
    <div class="queue">
      <div class="queue-list">
        <ul
          ref={box}
          role="listbox"
          tabIndex={0}
          aria-label={label}
          aria-activedescendant={`${prefix}-${index}`}
          onKeyDown={(event) => {
            if (listKeys[event.key]) event.preventDefault();
            listKeys[event.key]?.();
          }}
        >
          {items.map((item, at) => (
            <li
              key={item.id}
              id={`${prefix}-${at}`}
              role="option"
              aria-selected={at === index}
              onClick={() => choose(at)}
            >
              <strong class="id">{item.cardId}</strong>
              <span class="number">{item.amount}</span>
              <span class="muted">{item.note}</span>
              <span class="number">{item.badge}</span>
            </li>
          ))}
        </ul>
        <p class="muted small keys">
          <kbd>j</kbd> <kbd>k</kbd> <kbd>↑</kbd> <kbd>↓</kbd> {t.move}
        </p>
      </div>
      {current && <Details key={current.id} item={current} />}
    </div>
  );
}

/** A list of work beside the chosen item, all of which can be done from the keyboard. */
export function Queue({ label, list, hint }: { label: string; list: List<Item>; hint: string }) {
  return (
    <Panel flush>
      <Listed
        list={list}
        empty={
          <Empty icon="check" title={t.empty}>
            <p>{hint}</p>
          </Empty>
        }
      >
        {(items) => <Items label={label} items={items} more={list.more} />}
      </Listed>
    </Panel>
  );
}
