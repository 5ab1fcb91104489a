import type { GetTrafficResponse, TrafficPoint } from "@api/monitor_service_pb";
import { timestampMs } from "@bufbuild/protobuf/wkt";
import type { ComponentChildren } from "preact";

import type { Query } from "~/api/query";
import { sum } from "~/format/amounts";
import { count, percent } from "~/format/numbers";
import { duration } from "~/format/time";
import { Bars } from "~/ui/charts/Bars";
import { Panel } from "~/ui/layout";
import { Empty, Loaded } from "~/ui/states";

import { t } from "./text";
import { ROUND_SECONDS, TimeChart } from "./TimeChart";

const rate = (value: number) => count(value, value < 10 ? 2 : 0);
const timesOf = (points: TrafficPoint[]) =>
  points.map(({ startTime }) => (startTime ? timestampMs(startTime) : 0));

function seriesOf(
  label: string,
  values: number[],
  format: (value: number) => string,
  colour: number,
) {
  return { label, values, colour, textAt: (index: number) => format(values[index] ?? 0) };
}

interface Props {
  traffic: Query<GetTrafficResponse>;
}

function TrafficPanel({
  title,
  traffic,
  children,
}: Props & { title: string; children: (data: GetTrafficResponse) => ComponentChildren }) {
  return (
    <Panel title={title}>
      <Loaded query={traffic} rows={7}>
        {(data) =>
          data.points.length > 1 ? (
            children(data)
          ) : (
            <Empty icon="pulse" title={t.noTraffic}>
              <p>{t.noTrafficHint}</p>
            </Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}

export function Rate({ traffic, stepSeconds }: Props & { stepSeconds: number }) {
  return (
    <TrafficPanel title={t.tapsPerSecond} traffic={traffic}>
      {({ points }) => (
        <TimeChart
          label={t.tapsPerSecond}
          times={timesOf(points)}
          yMark={rate}
          series={[
            seriesOf(
              t.all,
              points.map((point) => point.tapsPerSecond),
              rate,
              0,
            ),
            seriesOf(
              t.notAccepted,
              points.map((point) => Number(point.refusedCount + point.faultyCount) / stepSeconds),
              rate,
              2,
            ),
          ]}
        />
      )}
    </TrafficPanel>
  );
}

export function Lateness({ traffic }: Props) {
  return (
    <div class="columns">
      <TrafficPanel title={t.lateness} traffic={traffic}>
        {({ points }) => (
          <TimeChart
            label={t.lateness}
            times={timesOf(points)}
            yMark={duration}
            ySteps={ROUND_SECONDS}
            series={[
              seriesOf(
                t.mean,
                points.map((point) => point.meanLatenessSeconds),
                duration,
                0,
              ),
              seriesOf(
                t.longest,
                points.map((point) => point.maxLatenessSeconds),
                duration,
                1,
              ),
            ]}
          />
        )}
      </TrafficPanel>
      <TrafficPanel title={t.bands} traffic={traffic}>
        {({ lateness }) => (
          <Bars
            bars={lateness.map(({ upToSeconds, tapCount }) => ({
              label: upToSeconds > 0 ? t.upTo(duration(upToSeconds)) : t.longer,
              value: tapCount,
              text:
                tapCount > 0n
                  ? `${count(tapCount)} · ${percent(
                      tapCount,
                      sum(lateness, (band) => band.tapCount),
                    )}`
                  : "–",
            }))}
          />
        )}
      </TrafficPanel>
    </div>
  );
}
