import { type Card, CardService } from "@api/card_service_pb";
import { DeskService } from "@api/desk_service_pb";
import { RefundService } from "@api/refund_service_pb";
import { DenyReason } from "@api/tap_service_pb";
import { type Trip, TripStatus } from "@api/trip_pb";

import { ActionButton } from "~/ui/actions/ActionButton";
import { correctionTitle, CorrectTrip } from "~/views/claims/CorrectTrip";
import { FileDelay } from "~/views/claims/FileDelay";
import { staffChannel } from "~/views/claims/filing";
import { t as claims } from "~/views/claims/text";
import { lacksTap } from "~/views/travel/trips";

import { isPrepaid } from "../standing";
import { Adjust, Waive } from "./adjusting";
import { Block, Replace, TopUp } from "./managing";
import { t } from "./text";

export function CardActions({ card }: { card: Card }) {
  const { topUp, blockCard, unblockCard, replaceCard } = CardService.method;
  const blocked = card.denied === DenyReason.BLOCKED;
  if (card.replacedByCardId) return null;
  const topUpButton = isPrepaid(card) && (
    <ActionButton method={topUp} dialog={<TopUp card={card} />}>
      {t.topUp}
    </ActionButton>
  );
  // A closed account takes a top-up only to pay a debt.
  if (card.closed) return <>{card.balanceCents < 0n && topUpButton}</>;
  return (
    <>
      {topUpButton}
      <ActionButton
        method={DeskService.method.adjustAccount}
        dialog={<Adjust cardId={card.cardId} />}
      >
        {t.adjust}
      </ActionButton>
      <ActionButton
        method={blocked ? unblockCard : blockCard}
        dialog={<Block card={card} lift={blocked} />}
      >
        {blocked ? t.unblock : t.block}
      </ActionButton>
      <ActionButton method={replaceCard} dialog={<Replace card={card} />}>
        {t.replace}
      </ActionButton>
    </>
  );
}

export function TripActions({ cardId, trip }: { cardId: string; trip: Trip }) {
  const { fileCheckOutClaim, fileDelayClaim } = RefundService.method;
  const { status } = trip;
  const filing = { cardId, trip, channel: staffChannel() };
  return (
    <>
      {lacksTap(trip) && (
        <ActionButton primary method={fileCheckOutClaim} dialog={<CorrectTrip {...filing} />}>
          {correctionTitle(status)}
        </ActionButton>
      )}
      {(status === TripStatus.COMPLETE || status === TripStatus.OVERSTAY) && (
        <ActionButton method={fileDelayClaim} dialog={<FileDelay {...filing} />}>
          {claims.fileDelay}
        </ActionButton>
      )}
      {(trip.fareCents > 0n || status === TripStatus.OPEN) && (
        <ActionButton
          method={DeskService.method.waiveTrip}
          dialog={<Waive cardId={cardId} trip={trip} />}
        >
          {t.waive}
        </ActionButton>
      )}
    </>
  );
}
