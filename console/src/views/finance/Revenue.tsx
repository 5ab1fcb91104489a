import type { Revenue } from "@api/books_service_pb";

import { operatorName, productName } from "~/api/catalogue";

import { sum } from "~/format/amounts";
import { count, money, percent } from "~/format/numbers";
import { day } from "~/format/time";
import { common } from "~/i18n/common";
import { Bars } from "~/ui/charts/Bars";
import { DailyChart } from "~/ui/charts/DailyChart";
import { DownloadCsv } from "~/ui/download";
import { type Period, PeriodPicker, usePeriod } from "~/ui/forms/period";
import { Panel, Stat } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { Empty, Loaded } from "~/ui/states";
import { carrierOf } from "~/views/travel/trips";

import { t } from "./text";
import { totalsBy, useRevenue } from "./totals";

const TOP_LINES = 10;

/** With `coloured`, each bar has the colour that its operator has in the chart by day. */
const bars = (totals: [string, bigint][], coloured = false) => (
  <Bars
    bars={totals.map(([label, value], index) => ({
      label,
      value,
      text: money(value),
      colour: coloured ? index : 0,
    }))}
  />
);

function Totals({ rows }: { rows: Revenue[] }) {
  const trips = sum(rows, (row) => row.tripCount);
  const kept = sum(rows, (row) => row.keptDepositsCents);
  const fares = sum(rows, (row) => row.faresCents) + kept;
  return (
    <div class="stats">
      <Stat label={t.revenue} note={t.withVat}>
        {money(sum(rows, (row) => row.totalCents))}
      </Stat>
      <Stat
        label={common.trips}
        note={trips > 0n && t.perTrip(money((2n * fares + trips) / (2n * trips)))}
      >
        {count(trips)}
      </Stat>
      <Stat label={t.incomplete} note={t.cost(money(kept))}>
        {percent(
          sum(rows, (row) => row.incompleteCount),
          trips,
        )}
      </Stat>
      <Stat label={t.productSales}>{money(sum(rows, (row) => row.productSalesCents))}</Stat>
    </div>
  );
}

function ByDay({ rows, period }: { rows: Revenue[]; period: Period }) {
  const series = totalsBy(rows, (row) => row.operatorId).map(([id]) => ({
    label: operatorName(id),
    amounts: new Map(
      totalsBy(
        rows.filter((row) => row.operatorId === id),
        (row) => row.travelDate,
      ),
    ),
  }));
  const csv = () => [
    [
      "travel_date",
      "operator",
      "trips",
      "incomplete",
      "fares",
      "kept_deposits",
      "product_sales",
      "total",
    ],
    ...rows.map((row) => [
      row.travelDate,
      row.operatorId,
      Number(row.tripCount),
      Number(row.incompleteCount),
      row.faresCents,
      row.keptDepositsCents,
      row.productSalesCents,
      row.totalCents,
    ]),
  ];
  return (
    <Panel
      title={t.byDay}
      actions={<DownloadCsv name={`revenue-${period.fromDate}-${period.throughDate}`} rows={csv} />}
    >
      <DailyChart label={t.byDay} kind="stack" series={series} />
    </Panel>
  );
}

function Report({ period }: { period: Period }) {
  const days = useRevenue(period, "byDay");
  const lines = useRevenue(period, "byLine");
  const products = useRevenue(period, "byProduct");
  const lineTotals = totalsBy(lines.data?.rows.filter((row) => row.line) ?? [], carrierOf).slice(
    0,
    TOP_LINES,
  );
  return (
    <Loaded query={days} rows={8}>
      {({ rows, countedFrom }) => (
        <>
          {countedFrom && <Notice tone="info">{t.countedFrom(day(countedFrom))}</Notice>}
          {rows.length === 0 ? (
            <Panel>
              <Empty icon="finance" title={t.noRevenue} />
            </Panel>
          ) : (
            <>
              <Totals rows={rows} />
              <ByDay rows={rows} period={period} />
              <div class="columns three">
                <Panel title={t.byOperator}>
                  {bars(
                    totalsBy(rows, (row) => operatorName(row.operatorId)),
                    true,
                  )}
                </Panel>
                <Panel title={t.byProduct}>
                  <Loaded query={products}>
                    {(data) =>
                      bars(totalsBy(data.rows, (row) => productName(row.productId) || t.noProduct))
                    }
                  </Loaded>
                </Panel>
                <Panel title={t.byLine}>
                  <Loaded query={lines}>
                    {() =>
                      lineTotals.length > 0 ? bars(lineTotals) : <p class="muted">{common.none}</p>
                    }
                  </Loaded>
                </Panel>
              </div>
            </>
          )}
        </>
      )}
    </Loaded>
  );
}

export function RevenueView() {
  const period = usePeriod();
  return (
    <>
      <PeriodPicker />
      {period && <Report period={period} />}
    </>
  );
}
