import type { RiderBand, SimulatedRevenue, Simulation } from "@api/tariff_service_pb";

import { categoryName, operatorName, productName } from "~/api/catalogue";
import { count, money, percent, signedMoney } from "~/format/numbers";
import { common } from "~/i18n/common";
import { Bars } from "~/ui/charts/Bars";
import { DailyChart } from "~/ui/charts/DailyChart";
import { Panel, Stat } from "~/ui/layout";
import { Remarks } from "~/ui/Notice";
import { Empty } from "~/ui/states";

import { t } from "./text";

/** The grey of the style sheet's series. */
const GREY = 6;

function Comparison({
  title,
  rows,
  nameOf,
}: {
  title: string;
  rows: SimulatedRevenue[];
  nameOf: (key: string) => string;
}) {
  const bars = rows.map(({ key, currentCents, draftCents }) => ({
    label: nameOf(key) || common.none,
    before: currentCents,
    value: draftCents,
    text: `${money(draftCents)} (${draftCents === currentCents ? t.unchanged : signedMoney(draftCents - currentCents)})`,
  }));
  return (
    <Panel title={title}>
      <Bars bars={bars} />
    </Panel>
  );
}

function Riders({
  simulation: { payingLess, payingMore, unchangedRiderCount },
}: {
  simulation: Simulation;
}) {
  const bar = (label: string, value: bigint) => ({ label, value, text: count(value) });
  const bars = (bands: RiderBand[] | undefined, name: (band: string) => string) =>
    (bands ?? [])
      .filter(({ riderCount }) => riderCount > 0n)
      .map(({ abovePercent: above, upToPercent: upTo, riderCount }) =>
        bar(name(upTo > 0 ? `${above}–${upTo}%` : t.over(above)), riderCount),
      );
  return (
    <Panel title={t.riders}>
      <Bars
        bars={[
          ...bars(payingLess?.bands, t.less).reverse(),
          bar(t.same, unchangedRiderCount),
          ...bars(payingMore?.bands, t.more),
        ]}
      />
    </Panel>
  );
}

export function Outcome({ simulation }: { simulation: Simulation }) {
  const { currentCents, draftCents, dates, payingMore } = simulation;
  if (dates.length === 0)
    return (
      <Panel>
        <Empty icon="finance" title={t.noTravel} />
      </Panel>
    );
  const series = [
    {
      label: t.now,
      colour: GREY,
      amounts: new Map(dates.map((date) => [date.key, date.currentCents])),
    },
    {
      label: t.draft,
      colour: 0,
      amounts: new Map(dates.map((date) => [date.key, date.draftCents])),
    },
  ];
  return (
    <>
      <div class="stats">
        <Stat label={t.now} note={t.trips(count(simulation.currentTripCount))}>
          {money(currentCents)}
        </Stat>
        <Stat label={t.draft} note={t.trips(count(simulation.draftTripCount))}>
          {money(draftCents)}
        </Stat>
        <Stat
          label={t.difference}
          note={percent(draftCents - currentCents, currentCents, "exceptZero")}
        >
          {signedMoney(draftCents - currentCents)}
        </Stat>
        <Stat label={t.payMore} note={t.atMost(money(payingMore?.largestCents ?? 0n))}>
          {count(payingMore?.riderCount ?? 0)}
        </Stat>
      </div>
      <Remarks lines={simulation.warnings} />
      <Panel title={t.byDay}>
        <DailyChart label={t.byDay} kind="group" series={series} />
      </Panel>
      <div class="columns">
        <Riders simulation={simulation} />
        <Comparison title={t.byOperator} rows={simulation.operators} nameOf={operatorName} />
        <Comparison title={t.byProduct} rows={simulation.products} nameOf={productName} />
        <Comparison title={t.byCategory} rows={simulation.categories} nameOf={categoryName} />
      </div>
    </>
  );
}
