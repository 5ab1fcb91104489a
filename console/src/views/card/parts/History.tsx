import { CardService } from "@api/card_service_pb";

import { useList } from "~/api/pages";
import { useQuery } from "~/api/query";
import { moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Facts, Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";

import { CardLink } from "../standing";
import { changeName, t } from "../text";
import { Signed } from "./Signed";

const { getCardRecords } = CardService.method;

export function History({ cardId }: { cardId: string }) {
  const records = useQuery(getCardRecords, { cardId, pageSize: 1 }).data;
  const events = useList(getCardRecords, { cardId }, (page) => page.events);
  return (
    <>
      {records && (records.iban !== "" || records.excludedSchemeIds.length > 0) && (
        <Panel>
          <Facts
            of={[
              [t.bankAccount, records.iban && `${records.iban}, ${records.holder}`],
              [t.mandate, records.mandateId],
              [t.excludedFrom, records.excludedSchemeIds.join(", ")],
            ]}
          />
        </Panel>
      )}
      <Panel title={t.history} flush>
        <Listed list={events} empty={<Empty icon="clock" title={t.noEvents} />}>
          {(rows) => (
            <Table
              label={t.history}
              rows={rows}
              columns={[
                {
                  title: t.what,
                  kind: "prose",
                  cell: (event) => (
                    <span>
                      {changeName(event.change)}
                      {event.card && event.card.cardId !== cardId && (
                        <>
                          {" "}
                          · <CardLink id={event.card.cardId} />
                        </>
                      )}
                      <Signed {...event} />
                    </span>
                  ),
                },
                { title: common.time, cell: (event) => moment(event.time) },
              ]}
            />
          )}
        </Listed>
      </Panel>
    </>
  );
}
