import { type Claim, ClaimState, RefundService } from "@api/refund_service_pb";
import type { Trip } from "@api/trip_pb";

import { operatorName } from "~/api/catalogue";
import { useList } from "~/api/pages";
import { money } from "~/format/numbers";
import { day, moment } from "~/format/time";

import { Badge, type Tone } from "~/ui/Badge";
import { Icon } from "~/ui/Icon";
import { Facts, Panel } from "~/ui/layout";
import { Said } from "~/ui/Notice";
import { Empty, Listed } from "~/ui/states";
import { TripTitle } from "~/views/travel/TripTitle";

import { Routes } from "./Routes";
import { channelName, claimKindName, claimStateName, t } from "./text";

const TONES: Partial<Record<ClaimState, Tone>> = {
  [ClaimState.WAITING]: "info",
  [ClaimState.HELD]: "warn",
  [ClaimState.HONOURED]: "good",
  [ClaimState.CLAWED_BACK]: "bad",
};

export function ClaimDetails({ claim, trip }: { claim: Claim; trip?: Trip }) {
  const undecided = claim.state === ClaimState.HELD || claim.state === ClaimState.WAITING;
  return (
    <>
      <Facts
        of={[
          [
            t.travelled,
            trip ? (
              <TripTitle trip={trip} />
            ) : (
              `${moment(claim.tripTime)} · ${operatorName(claim.operatorId)}`
            ),
          ],
          [t.namedStation, claim.stopName || claim.stop],
          [t.arithmetic, claim.arithmetic && <Said>{claim.arithmetic}</Said>],

          [t.ticket, claim.ticket],
          [t.filedAt, `${moment(claim.fileTime)}, ${channelName(claim.channel)}`],
          [t.decideBy, undecided && claim.decideByDate && day(claim.decideByDate)],
          [t.waitingFor, claim.waitingFor && <Said>{claim.waitingFor}</Said>],
        ]}
      />
      <Routes claim={claim} />
      <ol class="steps">
        {claim.steps.map(({ state, time, who, why, amountCents }, index) => (
          <li key={index}>
            <span>
              {claimStateName(state)}
              <span class="muted"> · {[moment(time), who].filter(Boolean).join(" · ")}</span>
              {why !== claim.arithmetic && why !== claim.waitingFor && (
                <span class="block">{who ? why : <Said>{why}</Said>}</span>
              )}
            </span>
            <span class="number">{money(amountCents)}</span>
          </li>
        ))}
      </ol>
    </>
  );
}

export function Claims({ cardId }: { cardId: string }) {
  const claims = useList(RefundService.method.listClaims, { cardId }, (page) => page.claims);
  return (
    <Panel title={t.claims} flush>
      <Listed list={claims} empty={<Empty title={t.noClaims} />}>
        {(items) =>
          items.map((claim) => (
            <details key={claim.claimNumber} class="claim">
              <summary>
                <span class="trip-what">
                  <strong>{claimKindName(claim.kind)}</strong>
                  <span class="trip-notes">
                    <span class="muted">{moment(claim.tripTime ?? claim.fileTime)}</span>
                    <Badge tone={TONES[claim.state]}>{claimStateName(claim.state)}</Badge>
                  </span>
                </span>
                <span class="number trip-fare">{money(claim.amountCents)}</span>
                <Icon name="chevron" />
              </summary>
              <div class="panel-body">
                <ClaimDetails claim={claim} />
              </div>
            </details>
          ))
        }
      </Listed>
    </Panel>
  );
}
