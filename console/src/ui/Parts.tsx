import type { DescMethod } from "@bufbuild/protobuf";
import type { ComponentChildren } from "preact";

import { Failure } from "~/api/failure";
import { may } from "~/api/session";
import { pathTo } from "~/app/router";

import { Tabs } from "./layout";
import { Empty, Failed } from "./states";
import { t } from "./text";

/** What a view gets: the segments of the address after its own. */
export interface ViewProps {
  rest: string[];
}

export interface Part {
  /** Its segment of the address. The first part also answers to none. */
  path: string;
  label: string;
  /** Only a role that may call this sees the part. */
  method: DescMethod;
  count?: string;
  view: (rest: string[]) => ComponentChildren;
}

export const Refused = () => <Failed failure={new Failure("refused")} />;

export const NoSuchPage = () => (
  <Empty icon="search" title={t.noSuchPage}>
    <a class="button" href="/">
      {t.home}
    </a>
  </Empty>
);

/** Tabs for the parts under `base` that the role may see, and the part that the address names. */
export function Parts({
  base,
  rest: [path, ...rest],
  parts,
}: ViewProps & { base: string[]; parts: Part[] }) {
  const allowed = parts.filter((part) => may(part.method));
  const current = path === undefined ? allowed[0] : parts.find((part) => part.path === path);
  const tabs = allowed.map((part) => ({
    ...part,
    href: pathTo(...base, part.path),
    current: part === current,
  }));
  return (
    <>
      {tabs.length > 1 && <Tabs tabs={tabs} />}
      {!current && <NoSuchPage />}
      {current && (may(current.method) ? current.view(rest) : <Refused />)}
    </>
  );
}

/** The number of a bill, a batch or a version, as an address gives it. */
export const numberIn = (segment: string) =>
  /^[1-9]\d{0,8}$/.test(segment) ? Number(segment) : undefined;
