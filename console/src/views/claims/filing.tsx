import { Channel, type Claim, ClaimKind, RefundService } from "@api/refund_service_pb";
import { Outcome, type Result } from "@api/result_pb";
import type { Trip } from "@api/trip_pb";

import { may } from "~/api/session";
import { abs } from "~/format/amounts";
import { money } from "~/format/numbers";
import { outcomeText } from "~/i18n/outcomes";
import { Preview } from "~/ui/actions/preview";
import { Notice, Said } from "~/ui/Notice";

import { t } from "./text";

export interface Filing {
  cardId: string;
  trip: Trip;
  channel: Channel;
}

interface Filed {
  result?: Result;
  claim?: Claim;
}

/** Whoever may decide claims is the desk. */
export const staffChannel = () =>
  may(RefundService.method.approveClaim) ? Channel.DESK : Channel.ONLINE;

/** A claim that waits for realised times has no amount yet. */
const amountOf = (answer?: Filed) =>
  answer?.result?.outcome === Outcome.WAITING ? undefined : answer?.claim?.amountCents;

export function confirmText(quote?: Filed): string {
  const amount = amountOf(quote);
  return amount === undefined ? t.confirm : t.confirmAmount(money(abs(amount)));
}

export function filedText({ result, claim }: Filed): string {
  if (result?.outcome === Outcome.OK) return t.refunded(money(claim?.amountCents ?? 0n));
  return `${t.filed} ${outcomeText(result?.outcome ?? Outcome.UNSPECIFIED)}`;
}

export function ClaimPreview({ quote, trip, channel }: Filing & { quote: Filed }) {
  const { result, claim } = quote;
  const amount = amountOf(quote);
  const toBank = channel === Channel.DESK ? t.toBank : t.toOwnBank;
  const delay = claim?.kind === ClaimKind.DELAY;
  const whither = delay ? toBank : t.toCard;
  return (
    <>
      {amount !== undefined && (
        <Preview label={amount < 0n ? t.extraCharge : whither} amount={money(abs(amount))}>
          {delay
            ? t.late(claim.delayMinutes)
            : t.thenCosts(money(trip.fareCents - amount), money(trip.fareCents))}
          {channel === Channel.DESK && (
            <span class="small">
              <Said>{claim?.arithmetic ?? ""}</Said>
            </span>
          )}
        </Preview>
      )}
      {result && result.outcome !== Outcome.OK && (
        <Notice tone="info">{outcomeText(result.outcome)}</Notice>
      )}
    </>
  );
}
