import { type Card, CardService } from "@api/card_service_pb";
import { useState } from "preact/hooks";

import { navigate, pathTo } from "~/app/router";
import { money } from "~/format/numbers";
import { common } from "~/i18n/common";
import { Action } from "~/ui/actions/Action";
import { Preview } from "~/ui/actions/preview";
import { AmountField, amountIn, TextField } from "~/ui/forms/fields";

import { t } from "./text";

const { topUp, blockCard, unblockCard, replaceCard } = CardService.method;

export function TopUp({ card: { cardId, balanceCents } }: { card: Card }) {
  const [typed, setTyped] = useState("");
  const amountCents = amountIn(typed);
  return (
    <Action
      title={t.topUp}
      method={topUp}
      request={amountCents ? { cardId, amountCents } : undefined}
      confirm={amountCents ? t.topUpAmount(money(amountCents)) : t.topUp}
      done={({ card }) => t.toppedUp(money(amountCents ?? 0n), money(card?.balanceCents ?? 0n))}
    >
      <AmountField label={common.amount} value={typed} onChange={setTyped} />
      <Preview label={t.newBalance} amount={money(balanceCents + (amountCents ?? 0n))} />
    </Action>
  );
}

export function Block({ card: { cardId, balanceCents }, lift }: { card: Card; lift: boolean }) {
  const shared = { request: { cardId }, reason: "optional" } as const;
  const preview = (
    <Preview label={t.staysOn} amount={money(balanceCents)}>
      {lift ? t.unblockHint : t.blockHint}
    </Preview>
  );
  return lift ? (
    <Action
      {...shared}
      title={t.unblockTitle}
      method={unblockCard}
      confirm={t.unblock}
      done={() => t.unblocked}
    >
      {preview}
    </Action>
  ) : (
    <Action
      {...shared}
      danger
      title={t.blockTitle}
      method={blockCard}
      confirm={t.block}
      done={() => t.blocked}
    >
      {preview}
    </Action>
  );
}

export function Replace({ card: { cardId, balanceCents } }: { card: Card }) {
  const [typed, setTyped] = useState("");
  const [expiryDate, setExpiryDate] = useState("");
  // A number is printed in groups of digits, and validators send it without the spaces.
  const newCardId = /^[\d\s]+$/.test(typed) ? typed.replaceAll(/\s/g, "") : typed.trim();
  return (
    <Action
      danger
      title={t.replaceTitle}
      method={replaceCard}
      request={newCardId ? { cardId, newCardId, expiryDate } : undefined}
      reason="optional"
      confirm={t.replace}
      done={() => t.replaced(newCardId)}
      after={() => navigate(pathTo("cards", newCardId))}
    >
      <TextField label={t.newCard} value={typed} onChange={setTyped} />
      <TextField
        optional
        type="date"
        label={t.newExpiry}
        value={expiryDate}
        onChange={setExpiryDate}
      />
      <Preview label={t.moves} amount={money(balanceCents)}>
        {t.replaceHint}
      </Preview>
    </Action>
  );
}
