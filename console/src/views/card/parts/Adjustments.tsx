import { AdjustmentState, DeskService } from "@api/desk_service_pb";

import { useList } from "~/api/pages";
import { money } from "~/format/numbers";
import { moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge, type Tone } from "~/ui/Badge";
import { Panel } from "~/ui/layout";
import { Listed } from "~/ui/states";
import { Table } from "~/ui/Table";
import { adjustmentKindName, adjustmentStateName } from "~/views/claims/text";

import { t } from "../text";
import { Signed } from "./Signed";

const TONES: Partial<Record<AdjustmentState, Tone>> = {
  [AdjustmentState.HELD]: "warn",
  [AdjustmentState.APPLIED]: "good",
};

export function Adjustments({ cardId }: { cardId: string }) {
  const list = useList(DeskService.method.listAdjustments, { cardId }, (page) => page.adjustments);
  return (
    <Panel title={t.adjustments} flush>
      <Listed list={list} empty={<p class="panel-note">{t.noAdjustments}</p>}>
        {(rows) => (
          <Table
            label={t.adjustments}
            rows={rows}
            columns={[
              {
                title: t.what,
                kind: "prose",
                cell: (row) => (
                  <span>
                    {adjustmentKindName(row.kind)}
                    <Signed {...row} />
                    <Signed who={row.decidedBy} why={row.decidedWhy} />
                  </span>
                ),
              },
              { title: common.time, cell: (row) => moment(row.time) },
              {
                title: common.state,
                cell: ({ state }) => (
                  <Badge tone={TONES[state]}>{adjustmentStateName(state)}</Badge>
                ),
              },
              { title: common.amount, kind: "number", cell: (row) => money(row.amountCents) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}
