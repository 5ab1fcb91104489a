import { type Trip, TripStatus } from "@api/trip_pb";

import { clock, shortDay } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge, type Tone } from "~/ui/Badge";
import { Icon } from "~/ui/Icon";

import { statusName } from "./text";
import { carrierOf, lacksTap, startOf } from "./trips";

const TONES: Partial<Record<TripStatus, Tone>> = {
  [TripStatus.OPEN]: "info",
  [TripStatus.MISSING_CHECK_OUT]: "warn",
  [TripStatus.MISSING_CHECK_IN]: "warn",
  [TripStatus.OVERSTAY]: "warn",
  [TripStatus.UNPRICED]: "warn",
  [TripStatus.CORRECTED]: "good",
};

export const StatusBadge = ({ status }: { status: TripStatus }) => (
  <Badge tone={TONES[status]}>{statusName(status)}</Badge>
);

/** From where to where. A tap-on-only trip and an open one have no end, and lack none. */
export function Stops({ trip }: { trip: Trip }) {
  const unknown = <span class="muted">{common.unknownStop}</span>;
  const to = trip.toName || trip.toStop;
  return (
    <span class="stops">
      {trip.fromName || trip.fromStop || unknown}
      {(to || lacksTap(trip)) && (
        <>
          {" "}
          <Icon name="arrow" />
          <span class="unseen">{common.to}</span> {to || unknown}
        </>
      )}
    </span>
  );
}

/** Names a trip outside the timeline. */
export function TripTitle({ trip }: { trip: Trip }) {
  return (
    <p class="trip-title">
      <Stops trip={trip} />
      <span class="muted">
        {shortDay(trip.travelDate)}, {clock(startOf(trip))} · {carrierOf(trip)}
      </span>
    </p>
  );
}
