import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

import { Icon } from "./Icon";
import { t } from "./text";

interface PageProps {
  title: string;
  /** Beside the title, such as badges. */
  beside?: ComponentChildren;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, beside, lead, actions, children }: PageProps) {
  useEffect(() => {
    document.title = `${title} · tapledger`;
  }, [title]);
  return (
    <div class="page">
      <header class="page-head">
        <div>
          <div class="row">
            <h1>{title}</h1>
            {beside}
          </div>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

interface PanelProps {
  title?: string;
  actions?: ComponentChildren;
  /** The content runs to the edges, as a table or a list does. */
  flush?: boolean;
  children: ComponentChildren;
}

export function Panel({ title, actions, flush, children }: PanelProps) {
  return (
    <section class="panel" aria-label={title}>
      {title && (
        <header class="panel-head">
          <h2>{title}</h2>
          {actions && <div class="row">{actions}</div>}
        </header>
      )}
      <div class={flush ? "panel-flush" : "panel-body"}>{children}</div>
    </section>
  );
}

export interface Tab {
  href: string;
  label: string;
  current: boolean;
  count?: string;
}

export function Tabs({ tabs }: { tabs: Tab[] }) {
  const bar = useRef<HTMLElement>(null);
  const chosen = tabs.find((tab) => tab.current)?.href;
  const inView = useRef(tabs[0]?.href);
  useEffect(() => {
    // On a phone not all tabs fit. Measuring them lays out the page, which the first can do without.
    if (inView.current === chosen) return;
    inView.current = chosen;
    const tab = bar.current?.querySelector<HTMLElement>("[aria-current]");
    if (tab)
      bar.current?.scrollTo(tab.offsetLeft + (tab.offsetWidth - bar.current.clientWidth) / 2, 0);
  }, [chosen]);
  return (
    <nav ref={bar} class="tabs" aria-label={t.views}>
      {tabs.map(({ href, label, current, count }) => (
        <a key={href} href={href} aria-current={current ? "page" : undefined}>
          {label}
          {count && <span class="count">{count}</span>}
        </a>
      ))}
    </nav>
  );
}

export function BackLink({ href, children }: { href: string; children: string }) {
  return (
    <a class="back" href={href}>
      <Icon name="back" />
      {children}
    </a>
  );
}

export function Stat({
  label,
  note,
  children,
}: {
  label: string;
  note?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <div class="stat">
      <span class="stat-label">{label}</span>
      <span class="stat-value">{children}</span>
      {note && <span class="stat-note">{note}</span>}
    </div>
  );
}

/** Names with their values. One whose value is empty is left out. */
export function Facts({ of }: { of: [name: string, value: ComponentChildren][] }) {
  return (
    <dl class="facts">
      {of
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
