import { MonitorService } from "@api/monitor_service_pb";

import { useQuery } from "~/api/query";
import { useParam } from "~/app/router";
import { sum } from "~/format/amounts";
import { count, percent } from "~/format/numbers";
import { Badge } from "~/ui/Badge";
import { Segments } from "~/ui/forms/fields";
import { Page, Stat } from "~/ui/layout";
import { lengthOf, useCounts } from "~/views/queues/counts";

import { Servers } from "./Servers";
import { t } from "./text";
import { Lateness, Rate } from "./Traffic";
import { Gaps, SILENT_MINUTES, SilentValidators } from "./Validators";

const { getTraffic, listValidators } = MonitorService.method;

const SPANS = [
  { name: "minutes", stepSeconds: 5, pointCount: 60, everyMs: 2000 },
  { name: "hour", stepSeconds: 30, pointCount: 120, everyMs: 10_000 },
  { name: "day", stepSeconds: 600, pointCount: 144, everyMs: 60_000 },
  { name: "week", stepSeconds: 3600, pointCount: 168, everyMs: 60_000 },
] as const;

function useCurrentRate(): string {
  const points = useQuery(getTraffic, { stepSeconds: 1, pointCount: 60 }, { everyMs: 2000 }).data
    ?.points;
  if (!points?.length) return "–";
  const mean = points.reduce((total, point) => total + point.tapsPerSecond, 0) / points.length;
  return count(mean, mean < 100 ? 1 : 0);
}

export function Network() {
  const [spanName, setSpan] = useParam("span");
  const { name, everyMs, ...steps } = SPANS.find((span) => span.name === spanName) ?? SPANS[0];
  const traffic = useQuery(getTraffic, steps, { everyMs });
  const points = traffic.data?.points ?? [];

  const [silence, setSilence] = useParam("silent");
  const silentMinutes = SILENT_MINUTES.find((minutes) => String(minutes) === silence) ?? 1440;
  const validators = useQuery(
    listValidators,
    { silentMinutes, pageSize: 1 },
    { everyMs: 10_000 },
  ).data;
  const counts = useCounts().data;
  const currentRate = useCurrentRate();

  return (
    <Page
      title={t.title}
      beside={traffic.data && !traffic.failure && <Badge tone="good">{t.live}</Badge>}
      actions={
        <Segments<string>
          label={t.span}
          choices={SPANS.map((span) => [span.name, t[span.name]])}
          value={name}
          onChange={setSpan}
        />
      }
    >
      <div class="stats">
        <Stat label={t.tapsPerSecond} note={t.lastMinute}>
          {currentRate}
        </Stat>
        <Stat label={t.lateShare} note={t.lateNote}>
          {percent(
            sum(points, (point) => point.lateCount),
            sum(points, (point) => point.acceptedCount),
          )}
        </Stat>
        <Stat
          label={t.silent}
          note={validators && t.ofValidators(count(validators.validatorCount))}
        >
          {validators ? count(validators.silentCount) : "–"}
        </Stat>
        <Stat label={t.gaps} note={t.gapsNote}>
          {lengthOf("gaps", counts) ?? "–"}
        </Stat>
      </div>
      <Rate traffic={traffic} stepSeconds={steps.stepSeconds} />
      <Lateness traffic={traffic} />
      <div class="columns">
        <SilentValidators
          minutes={silentMinutes}
          onMinutes={(minutes) => setSilence(String(minutes))}
        />
        <Gaps />
      </div>
      <Servers />
    </Page>
  );
}
