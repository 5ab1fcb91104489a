import { CardService } from "@api/card_service_pb";

import { useList } from "~/api/pages";
import { pathTo } from "~/app/router";

import { common } from "~/i18n/common";
import { Page, Panel, Stat } from "~/ui/layout";
import type { ViewProps } from "~/ui/Parts";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";
import { lengthOf, queueNames, queueNotes, QUEUES, useCounts } from "~/views/queues/counts";

import { CardPage } from "./CardPage";
import { balanceText, CardLink, StateBadge } from "./standing";
import { kindName, t } from "./text";

function Start() {
  const counts = useCounts().data;
  const cards = useList(CardService.method.listCards, {}, (page) => page.cards, { step: 12 });
  return (
    <Page title={t.cards} lead={t.findHint}>
      <nav class="stats" aria-label={t.waiting}>
        {QUEUES.map((queue) => (
          <a key={queue} href={pathTo("queues", queue)}>
            <Stat label={queueNames[queue]} note={queueNotes[queue]}>
              {lengthOf(queue, counts) ?? "–"}
            </Stat>
          </a>
        ))}
      </nav>
      <Panel title={t.allCards} flush>
        <Listed
          list={cards}
          empty={
            <Empty icon="card" title={t.noCards}>
              <p>{t.noCardsHint}</p>
            </Empty>
          }
        >
          {(rows) => (
            <Table
              label={t.cards}
              rows={rows}
              columns={[
                {
                  title: common.card,
                  kind: "prose",
                  cell: (card) => <CardLink id={card.cardId} />,
                },
                { title: t.kind, cell: (card) => kindName(card.kind) },
                { title: common.state, cell: (card) => <StateBadge card={card} /> },
                { title: t.balance, kind: "number", cell: balanceText },
              ]}
            />
          )}
        </Listed>
      </Panel>
    </Page>
  );
}

export function Cards({ rest: [cardId, ...rest] }: ViewProps) {
  return cardId === undefined ? <Start /> : <CardPage key={cardId} cardId={cardId} rest={rest} />;
}
