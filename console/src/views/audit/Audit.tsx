import { DeskService } from "@api/desk_service_pb";

import { useList } from "~/api/pages";
import { useParam } from "~/app/router";
import { moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge } from "~/ui/Badge";
import { TextField } from "~/ui/forms/fields";
import { PeriodPicker, usePeriod } from "~/ui/forms/period";
import { Page, Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";

import { t } from "./text";

export function Audit() {
  const period = usePeriod(1);
  const [person, setPerson] = useParam("person");
  const actions = useList(
    DeskService.method.listStaffActions,
    period && { ...period, person },
    (page) => page.actions,
    { debounceMs: person ? 300 : 0 },
  );
  return (
    <Page title={t.title} lead={t.lead}>
      <PeriodPicker days={1}>
        <TextField label={t.person} value={person} onChange={setPerson} />
      </PeriodPicker>
      {period && (
        <Panel flush>
          <Listed list={actions} empty={<Empty icon="list" title={t.none} />}>
            {(rows) => (
              <Table
                label={t.title}
                rows={rows}
                columns={[
                  {
                    title: t.change,
                    kind: "prose",
                    cell: (row) => (
                      <span>
                        <code>{row.method}</code> {row.cardIds.slice(0, 3).join(", ")}
                        <span class="muted small block">
                          {[row.why, row.details].filter(Boolean).join(" · ")}
                        </span>
                      </span>
                    ),
                  },
                  { title: common.time, cell: (row) => moment(row.time) },
                  { title: t.person, cell: (row) => row.person },
                  {
                    title: t.outcome,
                    cell: ({ outcome }) => (
                      <Badge tone={outcome === "ok" ? "good" : "neutral"}>{outcome}</Badge>
                    ),
                  },
                ]}
              />
            )}
          </Listed>
        </Panel>
      )}
    </Page>
  );
}
