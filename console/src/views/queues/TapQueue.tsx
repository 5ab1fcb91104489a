import { Outcome } from "@api/result_pb";
import { type RetryTapsResponse, type ReviewTap, TapSchema, TapService } from "@api/tap_service_pb";
import { create } from "@bufbuild/protobuf";

import { operatorName } from "~/api/catalogue";
import { mapList, useList } from "~/api/pages";
import { money } from "~/format/numbers";
import { moment } from "~/format/time";
import { common } from "~/i18n/common";
import { outcomeText } from "~/i18n/outcomes";
import { Action } from "~/ui/actions/Action";
import { Badge } from "~/ui/Badge";
import { Facts } from "~/ui/layout";
import { Notice, Said } from "~/ui/Notice";

import { queueNames } from "./counts";
import { type Item, POLL, Queue } from "./Queue";
import { directionName, t } from "./text";

const { listReviewTaps, retryTaps: method } = TapService.method;

function retriedText({ taps: [tap] }: RetryTapsResponse): string {
  const { outcome = Outcome.UNSPECIFIED, balanceCents = 0n } = tap?.result ?? {};
  return outcome === Outcome.OK ? t.priced(money(balanceCents)) : outcomeText(outcome);
}

function itemOf({
  reviewNumber,
  tap = create(TapSchema),
  outcome,
  reason,
  receivedTime,
}: ReviewTap): Item {
  const title = `${directionName(tap.direction)} · ${moment(tap.time)}`;
  const request = { reviewNumbers: [reviewNumber] };
  const about = (hint: string) => (
    <>
      <p class="trip-title">
        <strong class="id">{tap.cardId}</strong>
        <span class="muted">{title}</span>
      </p>
      <p>{hint}</p>
    </>
  );
  const retry = (
    <Action
      title={t.runAgain}
      method={method}
      request={request}
      confirm={t.runAgain}
      done={retriedText}
    >
      {about(t.runAgainHint)}
    </Action>
  );
  const discard = (
    <Action
      danger
      title={t.discard}
      method={method}
      request={{ ...request, discard: true }}
      confirm={t.discard}
      done={() => t.discarded}
    >
      {about(t.discardHint)}
    </Action>
  );
  return {
    id: reviewNumber.toString(),
    cardId: tap.cardId,
    title,
    note: <Said>{reason}</Said>,
    badge: outcome === Outcome.CONFLICT && <Badge tone="warn">{t.conflict}</Badge>,
    details: (
      <>
        <Notice tone="warn">
          <Said>{reason}</Said>
        </Notice>
        <Facts
          of={[
            [common.operator, operatorName(tap.operatorId)],
            [common.line, tap.line],
            [t.stop, tap.stop],
            [t.device, tap.deviceId && `${tap.deviceId} #${tap.sequence.toString()}`],
            [t.received, moment(receivedTime)],
          ]}
        />
      </>
    ),
    decisions: [
      { key: "a", label: t.runAgain, method, dialog: retry },
      { key: "r", label: t.discard, method, dialog: discard },
    ],
  };
}

export function TapQueue() {
  const taps = useList(listReviewTaps, {}, (page) => page.taps, POLL);
  return (
    <Queue
      label={queueNames.taps}
      hint={t.noTaps}
      list={mapList(taps, (items) => items.map(itemOf))}
    />
  );
}
