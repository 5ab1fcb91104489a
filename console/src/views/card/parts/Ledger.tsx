import { type Card, CardService } from "@api/card_service_pb";
import type { Entry } from "@api/trip_pb";

import { useList } from "~/api/pages";
import { money, signedMoney } from "~/format/numbers";
import { moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";
import { type Column, Table } from "~/ui/Table";
import { entryName } from "~/views/travel/text";

import { t } from "../text";
import { Signed } from "./Signed";

export const entryColumns = (): Column<Entry>[] => [
  {
    title: t.what,
    kind: "prose",
    cell: (entry) => (
      <span>
        {entryName(entry.kind)}
        {entry.tripNumber > 0 && <span class="muted"> · {t.trip(entry.tripNumber)}</span>}
        {entry.balanceChangeCents === 0n && entry.amountCents > 0n && (
          <span class="muted"> · {money(entry.amountCents)}</span>
        )}
        <Signed {...entry} />
      </span>
    ),
  },
  { title: common.time, cell: (entry) => moment(entry.time) },
];

/** The balance after each entry, counted back from the card's own. */
function balancesAfter(card: Card, newestFirst: Entry[]): Map<Entry, bigint> {
  const balances = new Map<Entry, bigint>();
  // The card and the list are two reads, and a replaced card has handed its balance on.
  const known = newestFirst.filter((entry) => entry.entryNumber <= card.entryCount);
  if (card.replacedByCardId || known[0]?.entryNumber !== card.entryCount) return balances;
  let balance = card.balanceCents;
  for (const entry of known) {
    balances.set(entry, balance);
    balance -= entry.balanceChangeCents;
  }
  return balances;
}

export function Ledger({ card }: { card: Card }) {
  const entries = useList(
    CardService.method.listEntries,
    { cardId: card.cardId, newestFirst: true },
    (page) => page.entries,
  );
  const balances = balancesAfter(card, entries.data ?? []);
  const shown = (amount: bigint | undefined) => (amount === undefined ? "–" : money(amount));
  return (
    <Panel title={t.ledger} flush>
      <Listed list={entries} empty={<Empty icon="list" title={t.noEntries} />}>
        {(rows) => (
          <Table
            label={t.ledger}
            rows={rows}
            columns={[
              ...entryColumns(),
              {
                title: t.change,
                kind: "number",
                cell: ({ balanceChangeCents: change }) =>
                  change !== 0n && (
                    <span class={change > 0n ? "gain" : undefined}>{signedMoney(change)}</span>
                  ),
              },
              { title: t.balance, kind: "number", cell: (entry) => shown(balances.get(entry)) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}
