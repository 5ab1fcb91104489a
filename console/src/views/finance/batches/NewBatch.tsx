import { BatchKind, type CreateBankBatchResponse, PaymentService } from "@api/payment_service_pb";
import { useState } from "preact/hooks";

import { useDryRun } from "~/api/change";
import { now } from "~/api/session";
import { navigate, pathTo } from "~/app/router";
import { addDays } from "~/format/calendar";
import { money } from "~/format/numbers";
import { dateAt, day } from "~/format/time";
import { Action } from "~/ui/actions/Action";
import { accepted, Preview, Quoted } from "~/ui/actions/preview";
import { SelectField, TextField } from "~/ui/forms/fields";
import { useRemembered } from "~/ui/forms/remembered";
import { Remarks } from "~/ui/Notice";

import { batchKindName, t } from "./text";

const { createBankBatch } = PaymentService.method;
const LEFT_OUT_SHOWN = 5;

function preview({ batch, warnings }: CreateBankBatchResponse) {
  return (
    batch && (
      <>
        <Preview label={batchKindName(batch.kind)} amount={money(batch.totalCents)}>
          {t.executedOn(t.paymentCount(batch.itemCount), day(batch.executionDate))}
        </Preview>
        <Remarks lines={warnings} />
      </>
    )
  );
}

export function NewBatch() {
  const [kind, setKind] = useState<BatchKind>(BatchKind.PAYOUTS);
  const [executionDate, setExecutionDate] = useState(addDays(dateAt(now()), 1));
  const [ownName, setOwnName] = useRemembered("ownName");
  const [ownIban, setOwnIban] = useRemembered("ownIban");
  const [ownBic, setOwnBic] = useRemembered("ownBic");
  const [creditor, setCreditor] = useRemembered("creditorId");
  const debits = kind === BatchKind.INVOICES;
  const complete =
    executionDate && ownName.trim() && ownIban.trim() && (!debits || creditor.trim());
  const request = complete
    ? { kind, executionDate, ownName, ownIban, ownBic, creditorId: debits ? creditor : "" }
    : undefined;
  const quote = useDryRun(createBankBatch, request, { debounceMs: 500 });
  const total = accepted(quote)?.batch?.totalCents;
  const leftOut = quote.data?.leftOut.slice(0, LEFT_OUT_SHOWN) ?? [];
  const kinds = [BatchKind.PAYOUTS, BatchKind.INVOICES].map(
    (each) => [each, batchKindName(each)] as const,
  );
  return (
    <Action
      wide
      title={t.create}
      method={createBankBatch}
      request={accepted(quote) && request}
      confirm={total === undefined ? t.create : t.createAmount(money(total))}
      done={({ batch }) => t.created(batch?.batchNumber ?? 0)}
      after={({ batch }) => navigate(pathTo("finance", "batches", batch?.batchNumber ?? ""))}
    >
      <div class="pair">
        <SelectField label={t.kind} choices={kinds} value={kind} onChange={setKind} />
        <TextField
          type="date"
          label={t.execution}
          value={executionDate}
          onChange={setExecutionDate}
        />
        <TextField label={t.ownName} value={ownName} onChange={setOwnName} />
        <TextField label={t.ownIban} value={ownIban} onChange={setOwnIban} />
        <TextField optional label={t.ownBic} value={ownBic} onChange={setOwnBic} />
        {debits && <TextField label={t.creditor} value={creditor} onChange={setCreditor} />}
      </div>
      {request && <Quoted quote={quote}>{preview}</Quoted>}
      <Remarks
        tone="info"
        title={t.leftOut(quote.data?.leftOutCount ?? 0)}
        lines={leftOut.map((each) => `${each.cardId}, ${money(each.amountCents)}: ${each.reason}`)}
      />
    </Action>
  );
}
