import { TapService } from "@api/tap_service_pb";
import type { Trip } from "@api/trip_pb";

import { mapList, useList } from "~/api/pages";
import { Fare } from "~/views/travel/Fare";
import { statusName } from "~/views/travel/text";
import { Stops, TripTitle } from "~/views/travel/TripTitle";

import { queueNames } from "./counts";
import { type Item, POLL, Queue } from "./Queue";
import { t } from "./text";

const itemOf = (trip: Trip): Item => ({
  id: `${trip.accountId}.${trip.tripNumber}`,
  cardId: trip.cardId,
  title: statusName(trip.status),
  note: <Stops trip={trip} />,
  details: (
    <>
      <TripTitle trip={trip} />
      <Fare trip={trip} />
      <p class="muted">{t.mendTariff}</p>
    </>
  ),
  decisions: [],
});

export function TripQueue() {
  const trips = useList(TapService.method.listUnpricedTrips, {}, (page) => page.trips, POLL);
  return (
    <Queue
      label={queueNames.trips}
      hint={t.noTrips}
      list={mapList(trips, (items) => items.map(itemOf))}
    />
  );
}
