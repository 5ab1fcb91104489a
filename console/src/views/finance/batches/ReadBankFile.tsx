import { type ImportBankFileResponse, PaymentService } from "@api/payment_service_pb";

import { useDryRun } from "~/api/change";
import { Failure } from "~/api/failure";
import { useLoad } from "~/api/query";
import { count, money } from "~/format/numbers";
import { Action } from "~/ui/actions/Action";
import { accepted, Preview, Quoted } from "~/ui/actions/preview";
import { Facts } from "~/ui/layout";
import { Remarks } from "~/ui/Notice";

import { t } from "./text";

const { importBankFile } = PaymentService.method;
const MAX_BYTES = 32 * 2 ** 20;

function preview(answer: ImportBankFileResponse) {
  const unmatched = answer.unmatched.map(
    ({ position, reference, amountCents, reason }) =>
      `${position}. ${reference}, ${money(amountCents)}: ${reason}`,
  );
  return (
    <>
      <div class="pair">
        <Preview label={t.settles} amount={money(answer.settledCents)}>
          {t.paymentCount(answer.settledCount)}
        </Preview>
        <Preview label={t.returned} amount={money(answer.returnedCents)}>
          {t.paymentCount(answer.returnedCount)}
        </Preview>
      </div>
      <Facts
        of={[
          [t.kind, `${answer.format}, ${answer.messageId}`],
          [t.acceptedByBank, answer.acceptedCount > 0 && count(answer.acceptedCount)],
          [t.known, answer.knownCount > 0 && count(answer.knownCount)],
        ]}
      />
      <Remarks title={t.unmatched(answer.unmatchedCount)} lines={unmatched} />
    </>
  );
}

export function ReadBankFile({ file }: { file: File }) {
  const read = useLoad(file.name, async () => {
    if (file.size > MAX_BYTES) throw new Failure("invalid", t.tooLarge);
    return { content: new Uint8Array(await file.arrayBuffer()) };
  });
  const quote = useDryRun(importBankFile, read.data);
  return (
    <Action
      wide
      title={t.read}
      method={importBankFile}
      request={accepted(quote) && read.data}
      reason="optional"
      confirm={t.apply}
      done={(answer) => t.wasRead(money(answer.settledCents), money(answer.returnedCents))}
    >
      <p class="muted">{file.name}</p>
      <Quoted quote={read.failure ? { failure: read.failure } : quote}>{preview}</Quoted>
    </Action>
  );
}
