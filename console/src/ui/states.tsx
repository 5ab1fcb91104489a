import type { ComponentChildren } from "preact";

import type { Failure, FailureKind } from "~/api/failure";
import type { List } from "~/api/pages";
import { type Query, refresh } from "~/api/query";

import { Icon, type IconName } from "./Icon";
import { Notice, Said } from "./Notice";
import { t } from "./text";

interface EmptyProps {
  icon?: IconName;
  title: string;
  children?: ComponentChildren;
}

export function Empty({ icon = "inbox", title, children }: EmptyProps) {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <p class="empty-title">{title}</p>
      {children}
    </div>
  );
}

export function Skeleton({ rows = 4 }: { rows?: number }) {
  return (
    <div class="skeleton" role="status" aria-busy="true" aria-label={t.loading}>
      {Array.from({ length: rows }, (_, row) => (
        <span key={row} />
      ))}
    </div>
  );
}

const ICONS: Partial<Record<FailureKind, IconName>> = {
  offline: "offline",
  refused: "lock",
  signedOut: "lock",
  notFound: "search",
};

function Cause({ failure: { kind, leader, message } }: { failure: Failure }) {
  if (leader) return <p>{t.leaderIs(leader)}</p>;
  return (
    <>
      {kind === "offline" && <p>{t.offlineHint}</p>}
      {kind === "refused" && !message && <p>{t.refusedHint}</p>}
      {message && (
        <p>
          <Said>{message}</Said>
        </p>
      )}
    </>
  );
}

/** In place of a view's content. */
export function Failed({ failure, retry = refresh }: { failure: Failure; retry?: () => void }) {
  return (
    <div role="alert">
      <Empty icon={ICONS[failure.kind] ?? "alert"} title={t[failure.kind]}>
        <Cause failure={failure} />
        {(failure.undecided || failure.kind === "busy") && (
          <button type="button" class="button" onClick={retry}>
            {t.retry}
          </button>
        )}
      </Empty>
    </div>
  );
}

/** Within a form. */
export function FailureNotice({ failure }: { failure: Failure }) {
  return (
    <Notice tone="bad" title={t[failure.kind]}>
      <Cause failure={failure} />
    </Notice>
  );
}

interface LoadedProps<T> {
  query: Query<T>;
  rows?: number;
  children: (data: T) => ComponentChildren;
}

/** Shows an answer, or why there is none. A banner marks the page while an old answer stands in. */
export function Loaded<T>({ query: { data, failure }, rows, children }: LoadedProps<T>) {
  const explained = failure?.kind === "offline" || failure?.kind === "signedOut";
  if (data === undefined) return failure ? <Failed failure={failure} /> : <Skeleton rows={rows} />;
  return (
    <>
      {failure && !explained && <FailureNotice failure={failure} />}
      {children(data)}
    </>
  );
}

interface ListedProps<T> {
  list: List<T>;
  empty: ComponentChildren;
  children: (items: T[]) => ComponentChildren;
}

export function Listed<T>({ list, empty, children }: ListedProps<T>) {
  return (
    <Loaded query={list}>
      {(items) => (
        <>
          {items.length > 0 ? children(items) : empty}
          {list.more && (
            <div class="more">
              <button type="button" class="button" onClick={list.more}>
                {t.more}
              </button>
            </div>
          )}
        </>
      )}
    </Loaded>
  );
}
