import { PaymentService } from "@api/payment_service_pb";

import { mapList, useList } from "~/api/pages";
import { may } from "~/api/session";
import { pathTo } from "~/app/router";
import { count, money } from "~/format/numbers";
import { day } from "~/format/time";
import { common } from "~/i18n/common";
import { ActionButton } from "~/ui/actions/ActionButton";
import { openDialog } from "~/ui/actions/dialog";
import { FileButton } from "~/ui/forms/FileButton";
import { Panel } from "~/ui/layout";
import { NoSuchPage, numberIn, type ViewProps } from "~/ui/Parts";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";

import { Batch, BatchState } from "./Batch";
import { NewBatch } from "./NewBatch";
import { ReadBankFile } from "./ReadBankFile";
import { batchKindName, t } from "./text";
import { Waiting } from "./Waiting";

const { listBankBatches, getBankBatch, createBankBatch, importBankFile } = PaymentService.method;

function AllBatches() {
  // The server lists the oldest first, and the latest are the ones that matter.
  const oldestFirst = useList(listBankBatches, {}, (page) => page.batches, { step: Infinity });
  const actions = (
    <>
      {may(importBankFile) && (
        <FileButton
          label={t.read}
          accept=".xml"
          onPick={([file]) => file && openDialog(<ReadBankFile file={file} />)}
        />
      )}
      <ActionButton primary method={createBankBatch} dialog={<NewBatch />}>
        {t.create}
      </ActionButton>
    </>
  );
  const name = (n: number) =>
    may(getBankBatch) ? (
      <a href={pathTo("finance", "batches", n)}>{t.batchNumber(n)}</a>
    ) : (
      t.batchNumber(n)
    );
  return (
    <Panel title={t.batches} actions={actions} flush>
      <Listed
        list={mapList(oldestFirst, (batches) => [...batches].reverse())}
        empty={
          <Empty icon="finance" title={t.none}>
            <p>{t.noneHint}</p>
          </Empty>
        }
      >
        {(rows) => (
          <Table
            label={t.batches}
            rows={rows}
            columns={[
              { title: t.batch, kind: "prose", cell: (batch) => name(batch.batchNumber) },
              { title: t.kind, cell: (batch) => batchKindName(batch.kind) },
              { title: t.execution, cell: (batch) => day(batch.executionDate) },
              { title: common.state, cell: (batch) => <BatchState batch={batch} /> },
              { title: t.payments, kind: "number", cell: (batch) => count(batch.itemCount) },
              { title: common.total, kind: "number", cell: (batch) => money(batch.totalCents) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}

export function Batches({ rest: [batch] }: ViewProps) {
  if (batch === undefined)
    return (
      <>
        <Waiting />
        <AllBatches />
      </>
    );
  const batchNumber = numberIn(batch);
  return batchNumber ? <Batch key={batchNumber} batchNumber={batchNumber} /> : <NoSuchPage />;
}
