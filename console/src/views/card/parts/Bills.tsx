import { type Bill, BillState, PaymentService, PayoutState } from "@api/payment_service_pb";

import { operatorName } from "~/api/catalogue";
import { useList } from "~/api/pages";
import { useQuery } from "~/api/query";
import { pathTo } from "~/app/router";
import { money } from "~/format/numbers";
import { day, dayOf } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge, type Tone } from "~/ui/Badge";
import { BackLink, Facts, Panel } from "~/ui/layout";
import { Said } from "~/ui/Notice";
import { NoSuchPage, numberIn } from "~/ui/Parts";
import { Empty, Listed, Loaded } from "~/ui/states";
import { Table } from "~/ui/Table";
import { entryName } from "~/views/travel/text";

import { billStateName, payoutStateName, t } from "../text";
import { entryColumns } from "./Ledger";

const { listBills, getBill, listPayouts } = PaymentService.method;

const TONES: Partial<Record<BillState, Tone>> = {
  [BillState.DUE]: "info",
  [BillState.PAID]: "good",
  [BillState.FAILED]: "bad",
};

const nameOf = ({ invoice, billNumber }: Bill) =>
  invoice ? t.invoiceNumber(billNumber) : t.debitNumber(billNumber);
const stateOf = ({ state }: Bill) => <Badge tone={TONES[state]}>{billStateName(state)}</Badge>;
const obstacleOf = ({ obstacle }: { obstacle: string }) => (
  <span class="muted small block">
    <Said>{obstacle}</Said>
  </span>
);

function OneBill({ cardId, billNumber }: { cardId: string; billNumber: number }) {
  const head = useQuery(getBill, { cardId, billNumber, pageSize: 1 });
  const lines = useList(getBill, { cardId, billNumber }, (page) => page.lines);
  return (
    <>
      <BackLink href={pathTo("cards", cardId, "bills")}>{t.bills}</BackLink>
      <Loaded query={head}>
        {({ bill, vat }) =>
          bill && (
            <Panel title={nameOf(bill)} actions={stateOf(bill)} flush>
              <div class="panel-body">
                <Facts
                  of={[
                    [common.amount, <strong>{money(bill.amountCents)}</strong>],
                    [
                      t.vat,
                      vat
                        .map((line) =>
                          t.vatLine(
                            money(line.vatCents),
                            line.vatPercent,
                            operatorName(line.operatorId),
                          ),
                        )
                        .join("; "),
                    ],
                    [t.issued, dayOf(bill.issueTime)],
                    [t.overdueFrom, bill.state !== BillState.PAID && dayOf(bill.overdueTime)],
                  ]}
                />
              </div>
              <Listed list={lines} empty={null}>
                {(rows) => (
                  <Table
                    label={nameOf(bill)}
                    rows={rows}
                    columns={[
                      ...entryColumns(),
                      {
                        title: common.amount,
                        kind: "number",
                        cell: (line) => money(-line.balanceChangeCents),
                      },
                    ]}
                  />
                )}
              </Listed>
            </Panel>
          )
        }
      </Loaded>
    </>
  );
}

function AllBills({ cardId }: { cardId: string }) {
  const bills = useList(listBills, { cardId }, (page) => page.bills);
  const payouts = useList(listPayouts, { cardId }, (page) => page.payouts);
  return (
    <>
      <Panel title={t.bills} flush>
        <Listed
          list={bills}
          empty={
            <Empty icon="list" title={t.noBills}>
              <p>{t.noBillsHint}</p>
            </Empty>
          }
        >
          {(rows) => (
            <Table
              label={t.bills}
              rows={rows}
              columns={[
                {
                  title: t.bill,
                  kind: "prose",
                  cell: (bill) => (
                    <span>
                      <a href={pathTo("cards", cardId, "bills", bill.billNumber)}>{nameOf(bill)}</a>
                      {obstacleOf(bill)}
                    </span>
                  ),
                },
                { title: common.through, cell: (bill) => day(bill.lastDate) },
                { title: common.state, cell: stateOf },
                { title: common.amount, kind: "number", cell: (bill) => money(bill.amountCents) },
              ]}
            />
          )}
        </Listed>
      </Panel>
      <Panel title={t.payouts} flush>
        <Listed list={payouts} empty={<p class="panel-note">{t.noPayouts}</p>}>
          {(rows) => (
            <Table
              label={t.payouts}
              rows={rows}
              columns={[
                {
                  title: t.what,
                  kind: "prose",
                  cell: (payout) => (
                    <span>
                      {entryName(payout.reason)}
                      {obstacleOf(payout)}
                    </span>
                  ),
                },
                { title: common.date, cell: (payout) => dayOf(payout.createTime) },
                {
                  title: common.state,
                  cell: ({ state }) => (
                    <Badge tone={state === PayoutState.SENT ? "good" : "neutral"}>
                      {payoutStateName(state)}
                    </Badge>
                  ),
                },
                {
                  title: common.amount,
                  kind: "number",
                  cell: (payout) => money(payout.amountCents),
                },
              ]}
            />
          )}
        </Listed>
      </Panel>
    </>
  );
}

export function Bills({ cardId, bill }: { cardId: string; bill?: string }) {
  if (bill === undefined) return <AllBills cardId={cardId} />;
  const billNumber = numberIn(bill);
  return billNumber ? <OneBill cardId={cardId} billNumber={billNumber} /> : <NoSuchPage />;
}
