import { type Adjustment, AdjustmentKind, DeskService } from "@api/desk_service_pb";

import { operatorName } from "~/api/catalogue";
import { mapList, useList } from "~/api/pages";
import { session } from "~/api/session";
import { money } from "~/format/numbers";
import { dayOf, moment } from "~/format/time";
import { common } from "~/i18n/common";
import { Preview } from "~/ui/actions/preview";
import { Facts } from "~/ui/layout";
import { Notice, Said } from "~/ui/Notice";
import { CardLink } from "~/views/card/standing";
import { adjustmentKindName, t as claims } from "~/views/claims/text";

import { queueNames } from "./counts";
import { approval, rejection } from "./decisions";
import { type Item, POLL, Queue } from "./Queue";
import { t } from "./text";

const { listAdjustments, approveAdjustment, rejectAdjustment } = DeskService.method;
const CHARGES = [AdjustmentKind.FINE, AdjustmentKind.COSTS, AdjustmentKind.REFUND_SHARE];

function itemOf(adjustment: Adjustment): Item {
  const { cardId, adjustmentNumber, kind, who, arithmetic, otherCardId, tripTime } = adjustment;
  const title = adjustmentKindName(kind);
  const amount = money(adjustment.amountCents);
  const own = session.name !== "" && who.toLowerCase() === session.name.toLowerCase();
  const effect = CHARGES.includes(kind) ? t.charged : t.credited;
  const preview = (
    <Preview label={`${title} · ${cardId}`} amount={amount}>
      {effect}
    </Preview>
  );
  const matter = { request: { cardId, adjustmentNumber }, amount, preview };
  return {
    id: `${adjustment.accountId}.${adjustmentNumber}`,
    cardId,
    title,
    note: `${title} · ${dayOf(adjustment.time)}`,
    amount,
    details: (
      <>
        {own && <Notice tone="info">{t.yourOwn}</Notice>}
        <Facts
          of={[
            [t.effect, effect],
            [common.reason, adjustment.why],
            [t.askedBy, `${who}, ${moment(adjustment.time)}`],
            [claims.arithmetic, arithmetic && <Said>{arithmetic}</Said>],
            [common.operator, operatorName(adjustment.operatorId)],
            [claims.travelled, tripTime && moment(tripTime)],
            [t.otherCard, otherCardId && <CardLink id={otherCardId} />],
          ]}
        />
      </>
    ),
    decisions: [
      ...(own
        ? []
        : [
            approval(
              approveAdjustment,
              { ...matter, title: t.approveAdjustment },
              (done) => done.adjustment?.amountCents,
            ),
          ]),
      rejection(rejectAdjustment, { ...matter, title: t.rejectAdjustment }),
    ],
  };
}

export function AdjustmentQueue() {
  const held = useList(listAdjustments, {}, (page) => page.adjustments, POLL);
  return (
    <Queue
      label={queueNames.adjustments}
      hint={t.noAdjustments}
      list={mapList(held, (items) => items.map(itemOf))}
    />
  );
}
