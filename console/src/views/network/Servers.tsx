import { type ListServersResponse, MonitorService, ServerState } from "@api/monitor_service_pb";
import { useEffect, useState } from "preact/hooks";

import { useQuery } from "~/api/query";
import { now } from "~/api/session";
import { count } from "~/format/numbers";
import { common } from "~/i18n/common";
import { Badge, type Tone } from "~/ui/Badge";
import { Panel } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { Loaded } from "~/ui/states";
import { Table } from "~/ui/Table";

import { serverStateName, t } from "./text";
import { TimeChart } from "./TimeChart";

const MAX_SAMPLES = 150;
const TONES: Partial<Record<ServerState, Tone>> = {
  [ServerState.LEADER]: "good",
  [ServerState.STANDBY]: "info",
};

/** Each standby's lag since this page was opened. The server keeps no history of it. */
function Lag({ answer }: { answer: ListServersResponse }) {
  const [samples, setSamples] = useState<{ time: number; answer: ListServersResponse }[]>([]);
  useEffect(
    () => setSamples((old) => [...old.slice(1 - MAX_SAMPLES), { time: now(), answer }]),
    [answer],
  );
  const standbys = answer.servers.filter(
    ({ state }) => state === ServerState.STANDBY || state === ServerState.SILENT,
  );
  if (standbys.length === 0 || samples.length < 2) return null;
  const series = standbys.map(({ address }) => {
    const values = samples.map((sample) =>
      Number(sample.answer.servers.find((each) => each.address === address)?.lagCommits ?? 0),
    );
    return { label: address, values, textAt: (index: number) => count(values[index] ?? 0) };
  });
  return (
    <div class="panel-body">
      <h3>{t.lag}</h3>
      <TimeChart
        label={t.lag}
        times={samples.map(({ time }) => time)}
        series={series}
        yMark={(y) => count(y, 1)}
      />
    </div>
  );
}

export function Servers() {
  const servers = useQuery(MonitorService.method.listServers, {}, { everyMs: 2000 });
  return (
    <Panel title={t.servers} flush>
      <Loaded query={servers} rows={2}>
        {(answer) => (
          <>
            {!answer.servers.some(({ state }) => state === ServerState.LEADER) && (
              <div class="panel-body">
                <Notice tone="bad">{t.noLeader}</Notice>
              </div>
            )}
            <Table
              label={t.servers}
              rows={answer.servers}
              columns={[
                {
                  title: t.server,
                  kind: "prose",
                  cell: (row) =>
                    [row.address, row.answering && t.thisServer].filter(Boolean).join(" · "),
                },
                {
                  title: common.state,
                  cell: ({ state }) => (
                    <Badge tone={TONES[state] ?? "bad"}>{serverStateName(state)}</Badge>
                  ),
                },
                { title: t.commit, kind: "number", cell: (row) => count(row.position) },
                {
                  title: t.behind,
                  kind: "number",
                  cell: (row) => (row.state === ServerState.LEADER ? "–" : count(row.lagCommits)),
                },
              ]}
            />
            {answer.sharedJournal ? <Lag answer={answer} /> : <p class="panel-note">{t.alone}</p>}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
