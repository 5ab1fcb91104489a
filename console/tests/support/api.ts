import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";

/** The API as JSON, for setting a story up and for seeing what it did. */
export class Api {
  constructor(
    private readonly origin: string,
    private readonly authorization = "",
  ) {}

  /** `method` is such as "CardService/GetCard". */
  async call<Answer>(method: string, request: object = {}): Promise<Answer> {
    const answer = await fetch(`${this.origin}/tapledger.v1.${method}`, {
      method: "POST",
      headers: {
        "Content-Type": "application/json",
        ...(this.authorization && { Authorization: this.authorization }),
      },
      body: JSON.stringify(request),
    });
    const text = await answer.text();
    assert.equal(answer.status, 200, `${method}: ${text}`);
    return JSON.parse(text) as Answer;
  }

  async change(method: string, request: object): Promise<void> {
    const { result } = await this.call<{ result: { outcome: string } }>(method, {
      requestId: randomUUID(),
      ...request,
    });
    assert.match(result.outcome, /_(OK|HELD)$/, `${method}: ${JSON.stringify(result)}`);
  }

  openCard(cardId: string, amountCents = 5000): Promise<void> {
    return this.change("CardService/OpenCard", { cardId, kind: "CARD_KIND_PERSONAL", amountCents });
  }

  /** Each tap is such as "2024-03-05 08:00 in ut": at a gate of NS, in Dutch winter time. */
  async tap(cardId: string, ...taps: string[]): Promise<void> {
    await this.call("TapService/SubmitTaps", {
      taps: taps.map((tap) => {
        const [date, time, way = "", ...stop] = tap.split(" ");
        const direction = `DIRECTION_${way.toUpperCase()}`;
        return {
          cardId,
          time: `${date}T${time}:00+01:00`,
          direction,
          operatorId: "ns",
          stop: stop.join(" "),
          tapId: randomUUID(),
        };
      }),
    });
  }

  /** A card of 50.00 that paid 7.50 on Monday, and 20.00 for a forgotten check-out on Tuesday. */
  async forgetfulCard(cardId: string): Promise<void> {
    await this.openCard(cardId);
    await this.tap(
      cardId,
      "2024-03-04 08:00 in ut",
      "2024-03-04 08:30 out asd",
      "2024-03-05 08:00 in ut",
    );
  }

  async balanceOf(cardId: string): Promise<string> {
    const { card } = await this.call<{ card: { balanceCents?: string } }>("CardService/GetCard", {
      cardId,
    });
    return card.balanceCents ?? "0";
  }
}
