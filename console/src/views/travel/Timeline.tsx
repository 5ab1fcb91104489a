import { CardService } from "@api/card_service_pb";
import type { Trip } from "@api/trip_pb";
import type { ComponentChildren } from "preact";

import { askForList, type List, useList } from "~/api/pages";
import { useParam } from "~/app/router";
import { sum } from "~/format/amounts";
import { isDate } from "~/format/calendar";
import { money } from "~/format/numbers";
import { longDay } from "~/format/time";
import { TextField } from "~/ui/forms/fields";
import { Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";

import { t } from "./text";
import { TripRow } from "./TripRow";
import { byDayAndJourney } from "./trips";

const total = (trips: Trip[]) => money(sum(trips, (trip) => trip.fareCents));

const { listTrips } = CardService.method;
const STEP = 30;

function requestFor(cardId: string, wanted: string) {
  const date = isDate(wanted) ? wanted : "";
  return { cardId, newestFirst: true, withRevisions: true, fromDate: date, throughDate: date };
}

export const askForTrips = (cardId: string, date: string) =>
  askForList(listTrips, requestFor(cardId, date), STEP);

/** A card's trips, the latest first, on the date in the address if there is one. */
export function useTrips(cardId: string): List<Trip> {
  const [date] = useParam("date");
  return useList(listTrips, requestFor(cardId, date), (page) => page.trips, { step: STEP });
}

interface Props {
  trips: List<Trip>;
  actionsFor?: (trip: Trip) => ComponentChildren;
}

export function Timeline({ trips, actionsFor }: Props) {
  const [date, setDate] = useParam("date");
  const [opened, setOpened] = useParam("trip");
  const row = (trip: Trip) => {
    const open = opened === String(trip.tripNumber);
    const toggle = () => setOpened(open ? "" : String(trip.tripNumber));
    return (
      <TripRow
        key={trip.tripNumber}
        trip={trip}
        open={open}
        onToggle={toggle}
        actions={open && actionsFor?.(trip)}
      />
    );
  };
  const filter = (
    <>
      {date && (
        <button type="button" class="button quiet" onClick={() => setDate("")}>
          {t.allDates}
        </button>
      )}
      <div class="inline-fields">
        <TextField type="date" label={t.onDate} value={date} onChange={setDate} />
      </div>
    </>
  );
  return (
    <Panel title={t.journeys} actions={filter} flush>
      <Listed list={trips} empty={<Empty icon="clock" title={date ? t.noTripsThen : t.noTrips} />}>
        {(items) =>
          byDayAndJourney(items).map(({ date: travelled, journeys }, index, days) => (
            <div key={travelled} class="day">
              <h3>
                <span>{longDay(travelled)}</span>
                {/* The last day may go on in the next page. */}
                {(!trips.more || index < days.length - 1) && (
                  <span class="number">{total(journeys.flat())}</span>
                )}
              </h3>
              {journeys.map((journey) => (
                <div key={journey[0]?.tripNumber} class="journey">
                  <ol>{journey.map(row)}</ol>
                  {journey.length > 1 && (
                    <p class="journey-total">{t.journey(journey.length, total(journey))}</p>
                  )}
                </div>
              ))}
            </div>
          ))
        }
      </Listed>
    </Panel>
  );
}
