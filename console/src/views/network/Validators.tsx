import { MonitorService } from "@api/monitor_service_pb";
import { TapService } from "@api/tap_service_pb";

import { useList } from "~/api/pages";
import { count } from "~/format/numbers";
import { duration, since } from "~/format/time";
import { Segments } from "~/ui/forms/fields";
import { Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";
import { carrierOf } from "~/views/travel/trips";

import { t } from "./text";

const POLL = { everyMs: 10_000, step: 5 };

export const SILENT_MINUTES = [15, 60, 1440];

export function SilentValidators({
  minutes,
  onMinutes,
}: {
  minutes: number;
  onMinutes: (minutes: number) => void;
}) {
  const silent = useList(
    MonitorService.method.listValidators,
    { onlySilent: true, silentMinutes: minutes },
    (page) => page.validators,
    POLL,
  );
  const choices = SILENT_MINUTES.map((each) => [each, duration(each * 60)] as const);
  return (
    <Panel
      title={t.silent}
      actions={
        <Segments label={t.silentAfter} choices={choices} value={minutes} onChange={onMinutes} />
      }
      flush
    >
      <Listed list={silent} empty={<Empty icon="check" title={t.noneSilent} />}>
        {(rows) => (
          <Table
            label={t.silent}
            rows={rows}
            columns={[
              {
                title: t.validator,
                kind: "prose",
                cell: (row) => (
                  <>
                    {row.deviceId}
                    <span class="muted small block">
                      {[carrierOf(row), row.stopName || row.stop].filter(Boolean).join(" · ")}
                    </span>
                  </>
                ),
              },
              { title: t.silentFor, kind: "number", cell: (row) => since(row.heardTime) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}

export function Gaps() {
  const gaps = useList(TapService.method.listSequenceGaps, {}, (page) => page.gaps, POLL);
  return (
    <Panel title={t.gaps} flush>
      <Listed list={gaps} empty={<Empty icon="check" title={t.noGaps} />}>
        {(rows) => (
          <Table
            label={t.gaps}
            rows={rows}
            columns={[
              { title: t.validator, kind: "prose", cell: (gap) => gap.deviceId },
              {
                title: t.numbers,
                kind: "number",
                cell: ({ first, last }) => [...new Set([first, last])].join("–"),
              },
              {
                title: t.missing,
                kind: "number",
                cell: ({ first, last }) => count(last - first + 1n),
              },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}
