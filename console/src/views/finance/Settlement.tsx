import { BooksService, type Settlement } from "@api/books_service_pb";

import { operatorName } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { sum } from "~/format/amounts";
import { money } from "~/format/numbers";
import { period as periodText } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge } from "~/ui/Badge";
import { DownloadCsv } from "~/ui/download";
import { PeriodPicker, usePeriod } from "~/ui/forms/period";
import { Panel } from "~/ui/layout";
import { Said } from "~/ui/Notice";
import { Empty, Loaded } from "~/ui/states";
import { Table } from "~/ui/Table";

import { t } from "./text";

interface Line {
  column: string;
  label: string;
  of: (settlement: Settlement) => bigint;
  strong?: boolean;
}

const lines = (): Line[] => [
  { column: "fares", label: t.fares, of: (each) => each.faresCents },
  { column: "kept_deposits", label: t.incomplete, of: (each) => each.keptDepositsCents },
  { column: "product_sales", label: t.productSales, of: (each) => each.productSalesCents },
  { column: "refunds", label: t.refunds, of: (each) => each.refundsCents },
  { column: "fees", label: t.fees, of: (each) => each.feesCents },
  { column: "goodwill", label: t.goodwill, of: (each) => each.goodwillCents },
  { column: "late_adjustments", label: t.late, of: (each) => each.lateAdjustmentsCents },
  { column: "total", label: common.total, of: (each) => each.totalCents, strong: true },
  { column: "vat", label: t.vat, of: (each) => each.vatCents },
  { column: "net", label: t.net, of: (each) => each.netCents, strong: true },
];

function Figures({ operators }: { operators: Settlement[] }) {
  const shown = (line: Line, text: string) => (line.strong ? <strong>{text}</strong> : text);
  const rate = (line: Line, { vatPercent }: Settlement) =>
    line.column === "vat" && vatPercent && <span class="muted">{`(${vatPercent}%) `}</span>;
  return (
    <Table
      label={t.settlement}
      rows={lines()}
      columns={[
        { title: t.item, kind: "prose", cell: (line) => shown(line, line.label) },
        ...operators.map((operator) => ({
          title: operatorName(operator.operatorId),
          kind: "number" as const,
          cell: (line: Line) => (
            <span>
              {rate(line, operator)}
              {shown(line, money(line.of(operator)))}
            </span>
          ),
        })),
        {
          title: common.total,
          kind: "number",
          cell: (line) => shown(line, money(sum(operators, line.of))),
        },
      ]}
    />
  );
}

const csvOf = (operators: Settlement[]) => [
  ["operator", ...lines().map((line) => line.column), "vat_percent"],
  ...operators.map((each) => [
    each.operatorId,
    ...lines().map((line) => line.of(each)),
    each.vatPercent,
  ]),
];

export function SettlementView() {
  const period = usePeriod();
  const settlement = useQuery(BooksService.method.getSettlement, period);
  const { data } = settlement;
  return (
    <>
      <PeriodPicker />
      {period && (
        <Panel
          flush
          title={periodText(period.fromDate, period.throughDate)}
          actions={
            data && (
              <>
                <Badge tone={data.final ? "good" : "warn"}>
                  {data.final ? t.final : t.provisional}
                </Badge>
                <DownloadCsv
                  name={`settlement-${period.fromDate}-${period.throughDate}`}
                  rows={() => csvOf(data.operators)}
                />
              </>
            )
          }
        >
          <Loaded query={settlement} rows={8}>
            {({ operators, vatRounding }) =>
              operators.length === 0 ? (
                <Empty icon="finance" title={t.noRevenue} />
              ) : (
                <>
                  <Figures operators={operators} />
                  {vatRounding && (
                    <p class="panel-note small">
                      <Said>{vatRounding}</Said>
                    </p>
                  )}
                </>
              )
            }
          </Loaded>
        </Panel>
      )}
    </>
  );
}
