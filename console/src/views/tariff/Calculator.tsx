import { CardService } from "@api/card_service_pb";
import { TravelClass, type Trip, TripStatus } from "@api/trip_pb";

import { catalogue, operatorChoices } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { session } from "~/api/session";
import { setParams, useParam } from "~/app/router";
import { instantOf } from "~/format/calendar";
import { money } from "~/format/numbers";
import { common } from "~/i18n/common";
import { SelectField, TextField } from "~/ui/forms/fields";
import { LineField, StopField } from "~/ui/forms/network";
import { Panel, Stat } from "~/ui/layout";
import { Empty, Loaded } from "~/ui/states";
import { Fare } from "~/views/travel/Fare";
import { StatusBadge, TripTitle } from "~/views/travel/TripTitle";

import { t } from "./text";

function useField(name: string, fallback = "") {
  const [value, onChange] = useParam(name, fallback);
  return { value, onChange };
}

function Quote({ trip }: { trip: Trip }) {
  return (
    <>
      <div class="row spread">
        <Stat label={t.fare} note={t.versionNumber(trip.tariffVersion)}>
          {money(trip.fareCents)}
        </Stat>
        {trip.status !== TripStatus.COMPLETE && <StatusBadge status={trip.status} />}
      </div>
      <TripTitle trip={trip} />
      <Fare trip={trip} />
      <p class="muted small">{t.fareHint}</p>
    </>
  );
}

export function Calculator() {
  const { operators, products, categories } = catalogue.get();
  const carriers = operators.filter((each) => each.takesTaps);
  const [operatorId] = useParam("operator", carriers[0]?.operatorId);
  const [line, from, to, time] = [
    useField("line"),
    useField("from"),
    useField("to"),
    useField("time"),
  ];
  const [travelClass, product, category] = [
    useField("class", "2"),
    useField("product"),
    useField("category"),
  ];
  const needsLine = carriers.find((each) => each.operatorId === operatorId)?.needsLine ?? false;

  const checkIn = instantOf(time.value, session.timeZone);
  // On a line where riders only tap on, a trip has no end.
  const complete = from.value && (to.value || line.value) && (line.value || !needsLine);
  const request = {
    operatorId,
    line: line.value,
    fromStop: from.value,
    toStop: to.value,
    checkInTime:
      checkIn === undefined ? undefined : { seconds: BigInt(Math.floor(checkIn / 1000)) },
    travelClass: travelClass.value === "1" ? TravelClass.FIRST : TravelClass.SECOND,
    productId: product.value,
    category: category.value,
  };
  const quote = useQuery(CardService.method.quoteFare, complete ? request : undefined, {
    debounceMs: 150,
  });
  const none = ["", common.none] as const;

  return (
    <div class="columns">
      <Panel title={t.trip}>
        <div class="pair">
          <SelectField
            label={common.operator}
            choices={operatorChoices(carriers)}
            value={operatorId}
            onChange={(operator) =>
              setParams({ operator, line: "", from: "", to: "", product: "" })
            }
          />
          <LineField
            key={`line ${operatorId}`}
            {...line}
            label={common.line}
            optional={!needsLine}
            operatorId={operatorId}
          />
          <StopField
            key={`from ${operatorId}`}
            {...from}
            label={common.from}
            operatorId={operatorId}
          />
          <StopField key={`to ${operatorId}`} {...to} label={common.to} operatorId={operatorId} />
          <TextField {...time} type="datetime-local" label={t.checkIn} hint={t.now} />
          <SelectField
            {...travelClass}
            label={t.travelClass}
            choices={[
              ["2", t.second],
              ["1", t.first],
            ]}
          />
          <SelectField
            {...product}
            label={common.product}
            choices={[
              none,
              ...products
                .filter((each) => each.operatorIds.includes(operatorId))
                .map((each) => [each.productId, each.name || each.productId] as const),
            ]}
          />
          <SelectField
            {...category}
            label={t.category}
            choices={[
              none,
              ...categories.map((each) => [each.category, each.name || each.category] as const),
            ]}
          />
        </div>
      </Panel>
      <Panel>
        {complete ? (
          <Loaded query={quote}>{({ trip }) => trip && <Quote trip={trip} />}</Loaded>
        ) : (
          <Empty icon="tag" title={t.chooseStops} />
        )}
      </Panel>
    </div>
  );
}
