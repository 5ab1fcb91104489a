import { Channel, ClaimKind, type Offer, RefundService } from "@api/refund_service_pb";
import { useRef } from "preact/hooks";

import { type List, useList } from "~/api/pages";
import type { Query } from "~/api/query";
import { money } from "~/format/numbers";
import { day } from "~/format/time";
import { ActionButton } from "~/ui/actions/ActionButton";
import { Panel } from "~/ui/layout";
import { Listed } from "~/ui/states";
import { statusName } from "~/views/travel/text";
import { TripTitle } from "~/views/travel/TripTitle";

import { CorrectTrip } from "./CorrectTrip";
import { FileDelay } from "./FileDelay";
import { t } from "./text";

const { listOffers, fileDelayClaim, fileCheckOutClaim } = RefundService.method;

/** Offers take the server longest, so they wait for `trips`. */
export function useOffers(cardId: string, trips: Query<unknown>): List<Offer> {
  const due = useRef(false);
  due.current ||= Boolean(trips.data ?? trips.failure);
  return useList(listOffers, due.current ? { cardId } : undefined, (page) => page.offers, {
    step: 20,
  });
}

interface Props {
  cardId: string;
  channel: Channel;
}

function OfferRow({
  offer: { trip, claim, suggestions },
  cardId,
  channel,
}: Props & { offer: Offer }) {
  if (!trip || !claim) return null;
  const delay = claim.kind === ClaimKind.DELAY;
  const likeliest = suggestions[0];
  const filing = { cardId, trip, channel };
  return (
    <li class="offer">
      <p class="offer-kind">{delay ? t.late(claim.delayMinutes) : statusName(trip.status)}</p>
      <TripTitle trip={trip} />
      {likeliest && <p class="muted small">{t.probably(likeliest.name)}</p>}
      <div class="offer-foot">
        <p class="muted small">{t.until(day(claim.lastDate))}</p>
        {claim.channel === Channel.DESK && channel !== Channel.DESK ? (
          <p>{t.deskOnly}</p>
        ) : (
          <ActionButton
            primary
            method={delay ? fileDelayClaim : fileCheckOutClaim}
            dialog={delay ? <FileDelay {...filing} /> : <CorrectTrip {...filing} />}
          >
            {claim.amountCents > 0n ? t.claim(money(claim.amountCents)) : t.nameStation}
          </ActionButton>
        )}
      </div>
    </li>
  );
}

export function Offers({ offers, ...filing }: Props & { offers: List<Offer> }) {
  return (
    <Panel title={t.offers} flush>
      <Listed list={offers} empty={<p class="panel-note">{t.noOffers}</p>}>
        {(items) => (
          <ul>
            {items.map((offer) => (
              <OfferRow key={offer.trip?.tripNumber} offer={offer} {...filing} />
            ))}
          </ul>
        )}
      </Listed>
    </Panel>
  );
}
