import {
  type Adjustment,
  AdjustmentKind,
  AdjustmentReason,
  DeskService,
} from "@api/desk_service_pb";
import { Outcome, type Result } from "@api/result_pb";
import type { Trip } from "@api/trip_pb";
import { useState } from "preact/hooks";

import { catalogue, operatorChoices } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { useObservable } from "~/app/observable";
import { money, signedMoney } from "~/format/numbers";
import { common } from "~/i18n/common";
import { Action } from "~/ui/actions/Action";
import { accepted, Preview, Quoted } from "~/ui/actions/preview";
import { AmountField, amountIn, SelectField } from "~/ui/forms/fields";
import { Notice, Said } from "~/ui/Notice";
import { adjustmentKindName } from "~/views/claims/text";
import { TripTitle } from "~/views/travel/TripTitle";

import { t } from "./text";

const { quoteWaiver, waiveTrip, quoteAdjustment, adjustAccount } = DeskService.method;
const TYPING_MS = 200;

interface Adjusted {
  result?: Result;
  adjustment?: Adjustment;
  balanceChangeCents: bigint;
}

const isHeld = ({ result }: Adjusted) => result?.outcome === Outcome.HELD;
const doneText = (answer: Adjusted) =>
  isHeld(answer) ? t.held : t.applied(signedMoney(answer.balanceChangeCents));

function preview(quote: Adjusted) {
  const arithmetic = <Said>{quote.adjustment?.arithmetic ?? ""}</Said>;
  if (!isHeld(quote))
    return (
      <Preview label={t.balanceChange} amount={signedMoney(quote.balanceChangeCents)}>
        {arithmetic}
      </Preview>
    );
  return (
    <>
      <Preview label={t.onceApproved} amount={money(quote.adjustment?.amountCents ?? 0n)}>
        {arithmetic}
      </Preview>
      <Notice tone="info">{t.needsSecond}</Notice>
    </>
  );
}

export function Waive({ cardId, trip }: { cardId: string; trip: Trip }) {
  const [typed, setTyped] = useState("");
  const amountCents = amountIn(typed);
  const waiver =
    typed.trim() === "" || amountCents
      ? { cardId, tripNumber: trip.tripNumber, amountCents }
      : undefined;
  const quote = useQuery(quoteWaiver, waiver, { debounceMs: typed ? TYPING_MS : 0 });
  const quoted = accepted(quote)?.adjustment?.amountCents;
  return (
    <Action
      title={t.waiveTitle}
      method={waiveTrip}
      request={accepted(quote) && waiver}
      reason="required"
      confirm={quoted ? t.waiveAmount(money(quoted)) : t.waive}
      done={doneText}
    >
      <TripTitle trip={trip} />
      <AmountField
        optional
        label={common.amount}
        hint={t.waiveHint}
        value={typed}
        onChange={setTyped}
      />
      {waiver && <Quoted quote={quote}>{preview}</Quoted>}
    </Action>
  );
}

export function Adjust({ cardId }: { cardId: string }) {
  const [kind, setKind] = useState<AdjustmentReason>(AdjustmentReason.GOODWILL);
  const operators = useObservable(catalogue).operators;
  const [chosen, setOperatorId] = useState<string>();
  const operatorId = chosen ?? operators[0]?.operatorId ?? "";
  const [typed, setTyped] = useState("");
  const amountCents = amountIn(typed);
  const adjustment = amountCents ? { cardId, kind, operatorId, amountCents } : undefined;
  const quote = useQuery(quoteAdjustment, adjustment, { debounceMs: TYPING_MS });
  const confirm = kind === AdjustmentReason.GOODWILL ? t.creditAmount : t.chargeAmount;
  const kinds = [
    [AdjustmentReason.GOODWILL, adjustmentKindName(AdjustmentKind.GOODWILL)],
    [AdjustmentReason.FINE, adjustmentKindName(AdjustmentKind.FINE)],
    [AdjustmentReason.COSTS, adjustmentKindName(AdjustmentKind.COSTS)],
  ] as const;
  return (
    <Action
      title={t.adjust}
      method={adjustAccount}
      request={accepted(quote) && adjustment}
      reason="required"
      confirm={amountCents ? confirm(money(amountCents)) : t.adjust}
      done={doneText}
    >
      <div class="pair">
        <SelectField<AdjustmentReason>
          label={t.kind}
          choices={kinds}
          value={kind}
          onChange={setKind}
        />
        <SelectField
          label={common.operator}
          choices={operatorChoices()}
          value={operatorId}
          onChange={setOperatorId}
        />
      </div>
      <AmountField label={common.amount} value={typed} onChange={setTyped} />
      {adjustment && <Quoted quote={quote}>{preview}</Quoted>}
    </Action>
  );
}
