import { PaymentService } from "@api/payment_service_pb";

import { type List, mapList, useList } from "~/api/pages";
import { sum } from "~/format/amounts";
import { money } from "~/format/numbers";
import { Stat } from "~/ui/layout";

import { t } from "./text";

const { listPayouts, listDueBills } = PaymentService.method;
/** As many as one batch holds. */
const COUNTED = { step: 2500 };

interface Payment {
  amountCents: bigint;
  obstacle: string;
}

function Total({ label, list, stuck }: { label: string; list: List<Payment>; stuck: boolean }) {
  const payments = list.data?.filter(({ obstacle }) => (obstacle !== "") === stuck);
  const more = list.more ? "+" : "";
  return (
    <Stat label={label} note={payments && t.paymentCount(payments.length)}>
      {payments ? money(sum(payments, (payment) => payment.amountCents)) + more : "–"}
    </Stat>
  );
}

/** What the next batches would take, and what they would leave out. */
export function Waiting() {
  const payouts = useList(listPayouts, {}, (page) => page.payouts, COUNTED);
  const bills = useList(listDueBills, {}, (page) => page.bills, COUNTED);
  const invoices = mapList(bills, (all) => all.filter((bill) => bill.invoice && !bill.batchNumber));
  return (
    <div class="stats">
      <Total label={t.toPay} list={payouts} stuck={false} />
      <Total label={t.cannotPay} list={payouts} stuck />
      <Total label={t.toCollect} list={invoices} stuck={false} />
      <Total label={t.cannotCollect} list={invoices} stuck />
    </div>
  );
}
