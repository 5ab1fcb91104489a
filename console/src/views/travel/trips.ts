import { RevisionCause, type Trip, TripStatus } from "@api/trip_pb";
import { timestampMs } from "@bufbuild/protobuf/wkt";

import { operatorName } from "~/api/catalogue";
import { common } from "~/i18n/common";

export const lacksTap = ({ status }: Trip) =>
  status === TripStatus.MISSING_CHECK_OUT || status === TripStatus.MISSING_CHECK_IN;

export const startOf = (trip: Trip) => trip.checkInTime ?? trip.checkOutTime;

export const carrierOf = ({ operatorId, line }: Pick<Trip, "operatorId" | "line">) =>
  line ? `${operatorName(operatorId)} ${common.onLine(line)}` : operatorName(operatorId);

export const isTransfer = (trip: Trip) => trip.parts[0]?.transfer ?? false;

/** Of two taps that come late together, the first alone makes an incomplete trip for no time at all. */
const isFleeting = ({ bookedTime }: Trip, next?: Trip) =>
  next?.cause === RevisionCause.TAP &&
  bookedTime !== undefined &&
  next.bookedTime !== undefined &&
  timestampMs(bookedTime) === timestampMs(next.bookedTime);

/** The trip's prices so far, oldest first. Being under way is no price, and nor is the same again. */
export function pricesOf(trip: Trip): Trip[] {
  const revisions = [...trip.earlierRevisions, trip];
  const ended = revisions.filter(
    (each, index) => each.status !== TripStatus.OPEN && !isFleeting(each, revisions[index + 1]),
  );
  return ended.filter((each, index) => {
    const before = ended[index - 1];
    return before?.fareCents !== each.fareCents || before.status !== each.status;
  });
}

export interface TravelDay {
  date: string;
  /** The latest first, each with its trips in the order in which they were made. */
  journeys: Trip[][];
}

export function byDayAndJourney(newestFirst: Trip[]): TravelDay[] {
  const days: TravelDay[] = [];
  for (const trip of [...newestFirst].reverse()) {
    if (days[0]?.date !== trip.travelDate) days.unshift({ date: trip.travelDate, journeys: [] });
    const journeys = days[0]?.journeys ?? [];
    if (isTransfer(trip) && journeys[0]) journeys[0].push(trip);
    else journeys.unshift([trip]);
  }
  return days;
}
