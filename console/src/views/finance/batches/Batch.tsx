import {
  type BankBatch,
  type BatchItem,
  BatchKind,
  type GetBankBatchResponse,
  PaymentService,
} from "@api/payment_service_pb";
import { useState } from "preact/hooks";

import { today } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { sum } from "~/format/amounts";
import { money } from "~/format/numbers";
import { day, moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Action } from "~/ui/actions/Action";
import { ActionButton } from "~/ui/actions/ActionButton";
import { Preview } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { Download } from "~/ui/download";
import { Checkbox } from "~/ui/forms/fields";
import { BackLink, Facts, Panel } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { Listed, Loaded } from "~/ui/states";
import { Table } from "~/ui/Table";
import { CardLink } from "~/views/card/standing";

import { batchKindName, returnReasons, t } from "./text";

const { getBankBatch, settleBankBatch, cancelBankBatch } = PaymentService.method;
const ROWS = 100;

export function BatchState({ batch }: { batch: BankBatch }) {
  if (batch.cancelled) return <Badge>{t.cancelled}</Badge>;
  if (batch.settled) return <Badge tone="good">{t.settled}</Badge>;
  return <Badge tone="info">{batch.acknowledged ? t.atBank : t.ready}</Badge>;
}

function itemState(item: BatchItem, batch: BankBatch) {
  if (batch.cancelled) return <Badge>{t.cancelled}</Badge>;
  if (item.returned) {
    return (
      <span>
        <Badge tone="bad">{`${t.returned} ${item.reasonCode}`}</Badge>{" "}
        <span class="muted">{returnReasons[item.reasonCode]}</span>
      </span>
    );
  }
  return item.booked || batch.settled ? (
    <Badge tone="good">{item.booked ? t.booked : t.settled}</Badge>
  ) : (
    <Badge>{t.pending}</Badge>
  );
}

function Settle({
  batch: { batchNumber, executionDate },
  items,
}: {
  batch: BankBatch;
  items: BatchItem[];
}) {
  const amount = sum(items, (item) => (item.returned ? 0n : item.amountCents));
  return (
    <Action
      title={t.settle}
      method={settleBankBatch}
      request={{ batchNumber }}
      confirm={t.settle}
      done={() => t.isSettled}
    >
      <Preview label={t.batchNumber(batchNumber)} amount={money(amount)}>
        {t.settleHint}
      </Preview>
      {today() < executionDate && <Notice tone="warn">{t.early}</Notice>}
    </Action>
  );
}

function Cancel({ batch: { batchNumber, totalCents } }: { batch: BankBatch }) {
  const [revoked, setRevoked] = useState(false);
  return (
    <Action
      danger
      title={t.cancel}
      method={cancelBankBatch}
      request={{ batchNumber, revoked }}
      reason="optional"
      confirm={t.cancel}
      done={() => t.isCancelled}
    >
      <Preview label={t.batchNumber(batchNumber)} amount={money(totalCents)}>
        {t.cancelHint}
      </Preview>
      <Checkbox label={t.revoked} value={revoked} onChange={setRevoked} />
    </Action>
  );
}

function Contents({ answer: { batch, items, xml } }: { answer: GetBankBatchResponse }) {
  const [shown, setShown] = useState(ROWS);
  if (!batch) return null;
  const open = !batch.cancelled && !batch.settled;
  const actions = (
    <>
      {xml && (
        <Download label={t.file} fileName={`batch-${batch.batchNumber}.xml`} content={() => xml} />
      )}
      {open && (
        <ActionButton method={cancelBankBatch} dialog={<Cancel batch={batch} />}>
          {t.cancel}
        </ActionButton>
      )}
      {open && batch.kind === BatchKind.INVOICES && (
        <ActionButton method={settleBankBatch} dialog={<Settle batch={batch} items={items} />}>
          {t.settle}
        </ActionButton>
      )}
    </>
  );
  const list = {
    data: items.slice(0, shown),
    more: shown < items.length ? () => setShown(shown + ROWS) : undefined,
  };
  return (
    <Panel title={t.batchNumber(batch.batchNumber)} actions={actions} flush>
      <div class="panel-body">
        <Facts
          of={[
            [common.total, <strong>{money(batch.totalCents)}</strong>],
            [t.kind, `${batchKindName(batch.kind)}, ${t.paymentCount(batch.itemCount)}`],
            [common.state, <BatchState batch={batch} />],
            [t.made, moment(batch.createTime)],
            [t.execution, day(batch.executionDate)],
          ]}
        />
      </div>
      <Listed list={list} empty={null}>
        {(rows) => (
          <Table
            label={t.payments}
            rows={rows}
            columns={[
              {
                title: common.card,
                kind: "prose",
                cell: (item) => <CardLink id={item.accountId} />,
              },
              { title: t.reference, cell: (item) => item.endToEndId },
              { title: common.state, cell: (item) => itemState(item, batch) },
              { title: common.amount, kind: "number", cell: (item) => money(item.amountCents) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}

export function Batch({ batchNumber }: { batchNumber: number }) {
  const batch = useQuery(getBankBatch, { batchNumber });
  return (
    <>
      <BackLink href="/finance/batches">{t.batches}</BackLink>
      <Loaded query={batch} rows={6}>
        {(answer) => <Contents answer={answer} />}
      </Loaded>
    </>
  );
}
