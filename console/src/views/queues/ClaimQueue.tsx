import { CardService } from "@api/card_service_pb";
import { Channel, type Claim, ClaimKind, ClaimState, RefundService } from "@api/refund_service_pb";
import type { Trip } from "@api/trip_pb";
import { timestampMs } from "@bufbuild/protobuf/wkt";

import { today } from "~/api/catalogue";
import { mapList, useList } from "~/api/pages";
import { may } from "~/api/session";
import { useParam } from "~/app/router";
import { addDays, daysBetween } from "~/format/calendar";
import { money } from "~/format/numbers";
import { dateAt } from "~/format/time";
import { openDialog } from "~/ui/actions/dialog";
import { Preview } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { Segments } from "~/ui/forms/fields";
import { useKeys } from "~/ui/keys";
import { Said } from "~/ui/Notice";
import { ClaimDetails } from "~/views/claims/Claims";
import { FileDelay } from "~/views/claims/FileDelay";
import { claimKindName, t as claims } from "~/views/claims/text";

import { queueNames } from "./counts";
import { approval, rejection } from "./decisions";
import { type Item, POLL, Queue } from "./Queue";
import { t } from "./text";

const { listClaims, approveClaim, rejectClaim, fileDelayClaim } = RefundService.method;

function Deadline({ date }: { date: string }) {
  const days = daysBetween(today(), date);
  if (days < 0) return <Badge tone="bad">{t.overdue(-days)}</Badge>;
  return (
    <Badge tone={days <= 2 ? "warn" : "neutral"}>
      {days === 0 ? t.dueToday : t.daysLeft(days)}
    </Badge>
  );
}

function useTripOf({ cardId, tripNumber, tripTime }: Claim): Trip | undefined {
  const date = tripNumber > 0 && tripTime ? dateAt(timestampMs(tripTime)) : undefined;
  // A trip just after midnight is on the travel date before.
  const request = date ? { cardId, fromDate: addDays(date, -1), throughDate: date } : undefined;
  const trips = useList(CardService.method.listTrips, request, (page) => page.trips, { step: 200 });
  return trips.data?.find((trip) => trip.tripNumber === tripNumber);
}

function Details({ claim }: { claim: Claim }) {
  const trip = useTripOf(claim);
  const enterable = trip && claim.kind === ClaimKind.DELAY && may(fileDelayClaim);
  const enter = () =>
    enterable && openDialog(<FileDelay cardId={claim.cardId} trip={trip} channel={Channel.DESK} />);
  useKeys({ d: enter });
  return (
    <>
      <ClaimDetails claim={claim} trip={trip} />
      {enterable && (
        <div>
          <button type="button" class="button" aria-keyshortcuts="d" onClick={enter}>
            {t.enterDelay} <kbd aria-hidden="true">d</kbd>
          </button>
        </div>
      )}
    </>
  );
}

function itemOf(claim: Claim): Item {
  const { cardId, claimNumber } = claim;
  const held = claim.state === ClaimState.HELD;
  const title = claimKindName(claim.kind);
  const amount = money(claim.amountCents);
  const preview = (
    <Preview label={`${title} · ${cardId}`} amount={amount}>
      <Said>{claim.arithmetic}</Said>
    </Preview>
  );
  const matter = { request: { cardId, claimNumber }, amount, preview };
  return {
    id: `${claim.accountId}.${claimNumber}`,
    cardId,
    title,
    note: claim.delayMinutes > 0 ? claims.late(claim.delayMinutes) : claim.stopName || title,
    amount: held ? amount : undefined,
    badge: claim.decideByDate && <Deadline date={claim.decideByDate} />,
    details: <Details claim={claim} />,
    decisions: [
      ...(held
        ? [
            approval(
              approveClaim,
              { ...matter, title: t.approveClaim },
              (done) => done.claim?.amountCents,
            ),
          ]
        : []),
      rejection(rejectClaim, {
        ...matter,
        title: t.rejectClaim,
        preview: (
          <>
            {preview}
            <p>{t.rejectClaimHint}</p>
          </>
        ),
      }),
    ],
  };
}

const FILTERS = [
  { name: "toDecide", request: { state: ClaimState.HELD } },
  { name: "waiting", request: { state: ClaimState.WAITING } },
  { name: "waitedTooLong", request: { forDesk: true } },
] as const;

export function ClaimQueue() {
  const [which, setWhich] = useParam("which");
  const { name, request } = FILTERS.find((filter) => filter.name === which) ?? FILTERS[0];
  const list = useList(listClaims, request, (page) => page.claims, POLL);
  const choices = FILTERS.map((filter) => [filter.name, t[filter.name]] as const);
  return (
    <>
      <Segments<string> label={t.which} choices={choices} value={name} onChange={setWhich} />
      <Queue
        key={name}
        label={queueNames.claims}
        hint={name === "toDecide" ? t.noClaims : t.noWaiting}
        list={mapList(list, (items) => items.map(itemOf))}
      />
    </>
  );
}
