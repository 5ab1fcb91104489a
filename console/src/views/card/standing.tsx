import type { Card } from "@api/card_service_pb";
import { DenyReason } from "@api/tap_service_pb";
import { CardKind } from "@api/tariff_pb";

import { today } from "~/api/catalogue";
import { pathTo } from "~/app/router";
import { money } from "~/format/numbers";
import { Badge } from "~/ui/Badge";
import { Stat } from "~/ui/layout";

import { denialName, t } from "./text";

export const isPrepaid = ({ kind }: Card) => kind !== CardKind.POSTPAID && kind !== CardKind.BANK;

export function StateBadge({ card }: { card: Card }) {
  if (card.closed) return <Badge>{t.closed}</Badge>;
  if (card.denied === DenyReason.REPLACED) return <Badge>{denialName(card.denied)}</Badge>;
  if (card.denied !== DenyReason.UNSPECIFIED)
    return <Badge tone="bad">{denialName(card.denied)}</Badge>;
  if (card.expiryDate && card.expiryDate < today()) return <Badge tone="warn">{t.expired}</Badge>;
  return <Badge tone="good">{t.active}</Badge>;
}

export function Balance({ card }: { card: Card }) {
  return isPrepaid(card) ? (
    <Stat label={t.balance}>{money(card.balanceCents)}</Stat>
  ) : (
    <Stat label={t.unbilled}>{money(-card.balanceCents)}</Stat>
  );
}

export const CardLink = ({ id }: { id: string }) => (
  <a class="id" href={pathTo("cards", id)}>
    {id}
  </a>
);

export const balanceText = (card: Card) =>
  isPrepaid(card) ? money(card.balanceCents) : t.owed(money(-card.balanceCents));
