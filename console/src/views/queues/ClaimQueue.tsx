import { CardService } from "@api/card_service_pb";
import { Channel, type Claim, ClaimKind, ClaimState, RefundService } from "@api/refund_service_pb";
import type { Trip } from "@api/trip_pb";
import { timestampMs } from "@bufbuild/protobuf/wkt";

import { today } from "~/api/catalogue";
import { mapList, useList } from "~/api/pages";
import { useParam } from "~/app/router";
import { addDays, daysBetween } from "~/format/calendar";
import { money } from "~/format/numbers";
import { dateAt } from "~/format/time";
import { ActionButton } from "~/ui/actions/ActionButton";
import { Preview } from "~/ui/actions/preview";
import { Badge } from "~/ui/Badge";
import { Segments } from "~/ui/forms/fields";
import { Said } from "~/ui/Notice";
import { ClaimDetails } from "~/views/claims/Claims";
import { FileDelay } from "~/views/claims/FileDelay";
import { claimKindName } from "~/views/claims/text";
import { TripTitle } from "~/views/travel/TripTitle";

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
  return (
    <>
      {trip && (
        <div class="row spread">
          <TripTitle trip={trip} />
          {claim.kind === ClaimKind.DELAY && (
            <ActionButton
              method={fileDelayClaim}
              dialog={<FileDelay cardId={claim.cardId} trip={trip} channel={Channel.DESK} />}
            >
              {t.enterDelay}
            </ActionButton>
          )}
        </div>
      )}
      <ClaimDetails claim={claim} />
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
    note: title,
    amount: held ? amount : undefined,
    badge: claim.decideByDate && <Deadline date={claim.decideByDate} />,
    details: <Details claim={claim} />,
    decisions: [
      ...(held ? [approval(approveClaim, { ...matter, title: t.approveClaim })] : []),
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

export function ClaimQueue() {
  const [which, setWhich] = useParam("which");
  const held = useList(listClaims, { state: ClaimState.HELD }, (page) => page.claims, POLL);
  const waiting = useList(listClaims, { forDesk: true }, (page) => page.claims, POLL);
  return (
    <>
      {(which !== "" || Boolean(waiting.data?.length)) && (
        <Segments
          label={t.which}
          choices={[
            ["", t.toDecide],
            ["waiting", t.withoutTimes],
          ]}
          value={which}
          onChange={setWhich}
        />
      )}
      <Queue
        key={which}
        label={queueNames.claims}
        hint={t.noClaims}
        list={mapList(which ? waiting : held, (claims) => claims.map(itemOf))}
      />
    </>
  );
}
