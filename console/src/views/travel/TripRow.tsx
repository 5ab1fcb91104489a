import { TravelClass, type Trip, TripStatus } from "@api/trip_pb";
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

import { money } from "~/format/numbers";
import { clock, moment } from "~/format/time";
import { Badge } from "~/ui/Badge";
import { Icon } from "~/ui/Icon";

import { Fare } from "./Fare";
import { causeName, statusName, t } from "./text";
import { carrierOf, isTransfer, pricesOf } from "./trips";
import { StatusBadge, Stops } from "./TripTitle";

function Repricings({ prices }: { prices: Trip[] }) {
  return (
    <div>
      <h4>{t.history}</h4>
      <ol class="steps">
        {prices.map((price, index) => (
          <li key={price.revision}>
            <span>
              {statusName(price.status)}
              {index > 0 && `, ${causeName(price.cause)}`}
              <span class="muted"> · {moment(price.bookedTime)}</span>
            </span>
            <span class="number">
              {index < prices.length - 1 ? <s>{money(price.fareCents)}</s> : money(price.fareCents)}
            </span>
          </li>
        ))}
      </ol>
    </div>
  );
}

interface Props {
  trip: Trip;
  open: boolean;
  onToggle: () => void;
  actions?: ComponentChildren;
}

export function TripRow({ trip, open, onToggle, actions }: Props) {
  const details = useId();
  const prices = pricesOf(trip);
  const waived = trip.parts.some((part) => part.adjustmentNumber > 0);
  const notes = [
    carrierOf(trip),
    trip.travelClass === TravelClass.FIRST && t.firstClass,
    isTransfer(trip) && t.transfer,
  ];
  return (
    <li class={open ? "trip open" : "trip"}>
      <button
        type="button"
        class="trip-head"
        aria-expanded={open}
        aria-controls={details}
        onClick={onToggle}
      >
        <span class="trip-times">
          <span>{clock(trip.checkInTime)}</span>
          <span class="muted">{clock(trip.checkOutTime)}</span>
        </span>
        <span class="trip-what">
          <Stops trip={trip} />
          <span class="trip-notes">
            <span class="muted">{notes.filter(Boolean).join(" · ")}</span>
            {trip.status !== TripStatus.COMPLETE && <StatusBadge status={trip.status} />}
            {waived && <Badge tone="good">{t.waived}</Badge>}
            {trip.parts.some((part) => part.capId) && <Badge tone="good">{t.capped}</Badge>}
            {prices.length > 1 && !waived && trip.status === TripStatus.COMPLETE && (
              <Badge tone="info">{t.repriced}</Badge>
            )}
          </span>
        </span>
        <span class="number trip-fare">
          {trip.status === TripStatus.OPEN ? "–" : money(trip.fareCents)}
        </span>
        <Icon name="chevron" />
      </button>
      <div id={details} hidden={!open}>
        {open && (
          <div class="trip-details">
            <Fare trip={trip} />
            {prices.length > 1 && <Repricings prices={prices} />}
            <div class="row spread">
              <div class="row">{actions}</div>
              <span class="muted small">{t.identity(trip.tripNumber, trip.tariffVersion)}</span>
            </div>
          </div>
        )}
      </div>
    </li>
  );
}
