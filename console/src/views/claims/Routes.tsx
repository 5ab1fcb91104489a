import type { Claim, Leg } from "@api/refund_service_pb";
import { type Timestamp, timestampMs } from "@bufbuild/protobuf/wkt";

import { clock } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge } from "~/ui/Badge";

import { t } from "./text";

const ms = (time: Timestamp | undefined) => (time ? timestampMs(time) : 0);

/** Both routes on one scale of time: a bar for each vehicle, and a gap for each change. */
function Scale({ planned, actual }: { planned: Leg[]; actual: Leg[] }) {
  const legs = [...planned, ...actual];
  const start = Math.min(...legs.map((leg) => ms(leg.departureTime)));
  const length = Math.max(...legs.map((leg) => ms(leg.arrivalTime))) - start || 1;
  const share = (span: number) => `${(100 * span) / length}%`;
  const track = (name: string, kind: string, route: Leg[]) => (
    <>
      <span>{name}</span>
      <span class={`track ${kind}`}>
        {route.map(({ departureTime: from, arrivalTime: to }, index) => (
          <span
            key={index}
            style={{ left: share(ms(from) - start), width: share(ms(to) - ms(from)) }}
          />
        ))}
      </span>
      <span class="number">{clock(route.at(-1)?.arrivalTime)}</span>
    </>
  );
  return (
    <div class="route-scale" aria-hidden="true">
      {track(t.planned, "planned", planned)}
      {track(t.actual, "actual", actual)}
    </div>
  );
}

function Legs({ legs }: { legs: Leg[] }) {
  if (legs.length === 0) return <p class="muted">{t.noneRan}</p>;
  return (
    <ol>
      {legs.map((leg, index) => {
        const next = legs[index + 1];
        return (
          <li key={index}>
            <div class="leg">
              <p class="call">
                <time>{clock(leg.departureTime)}</time> {leg.fromName || leg.fromStop}
              </p>
              <p class="muted small">
                {[leg.train && t.service(leg.train), leg.line && common.onLine(leg.line)]
                  .filter(Boolean)
                  .join(", ")}
              </p>
              <p class="call">
                <time>{clock(leg.arrivalTime)}</time> {leg.toName || leg.toStop}
              </p>
            </div>
            {next && (
              <p class="leg-change muted small">
                {t.change(Math.round((ms(next.departureTime) - ms(leg.arrivalTime)) / 60_000))}
              </p>
            )}
          </li>
        );
      })}
    </ol>
  );
}

/** The route by the timetable beside the route as it ran, if the claim was measured. */
export function Routes({ claim: { plannedRoute, actualRoute, delayMinutes } }: { claim: Claim }) {
  if (plannedRoute.length === 0) return null;
  return (
    <div class="routes">
      <Scale planned={plannedRoute} actual={actualRoute} />
      <div class="route planned" role="group" aria-label={t.planned}>
        <p class="route-name">{t.planned}</p>
        <Legs legs={plannedRoute} />
      </div>
      <div class="route actual" role="group" aria-label={t.actual}>
        <p class="route-name">
          {t.actual}{" "}
          {delayMinutes > 0 && (
            <Badge tone="warn">
              <span aria-hidden="true">{t.plus(delayMinutes)}</span>
              <span class="unseen">{t.late(delayMinutes)}</span>
            </Badge>
          )}
        </p>
        <Legs legs={actualRoute} />
      </div>
    </div>
  );
}
