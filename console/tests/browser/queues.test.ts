import assert from "node:assert/strict";

import { Api } from "../support/api";
import { freePort, startServer } from "../support/server";
import { story } from "../support/story";
import type { Visitor } from "../support/visitor";

interface Claims {
  claims?: { cardId: string; claimNumber: number; decideByDate: string; state: string }[];
}

const chosen = (visitor: Visitor) => visitor.page.getByRole("option", { selected: true });

async function decide(visitor: Visitor, key: string, why: string, done: string) {
  const { keyboard } = visitor.page;
  await keyboard.press(key);
  await visitor.dialog.waitFor();
  await keyboard.type(why);
  await keyboard.press("Enter");
  await visitor.sees(done, visitor.page.locator(".toast"));
}

story(
  "claims are decided from the keyboard, the most urgent first",
  async ({ as, api: connect }) => {
    const api = await connect();
    const { claims = [] } = await api.call<Claims>("RefundService/ListClaims", {
      state: "CLAIM_STATE_HELD",
    });
    const [first, second, third] = claims;
    assert.ok(first && second && third && first.decideByDate <= second.decideByDate);
    const stateOf = async ({ cardId, claimNumber }: typeof first) =>
      (await api.call<{ claim: typeof first }>("RefundService/GetClaim", { cardId, claimNumber }))
        .claim.state;

    const maud = await as("maud", "/queues");
    const { keyboard } = maud.page;
    const shown = await maud.page.getByRole("option").locator(".id").allInnerTexts();
    assert.deepEqual(
      shown,
      claims.slice(0, shown.length).map((claim) => claim.cardId),
    );
    for (const key of ["j", "ArrowDown", "k"]) await keyboard.press(key);
    await maud.sees(second.cardId, chosen(maud));

    await decide(maud, "a", "rail replacement bus", "Approved: €");
    await maud.sees(third.cardId, chosen(maud));
    await keyboard.press("ArrowUp");
    await maud.sees(first.cardId, chosen(maud));
    await keyboard.press("r");
    await maud.inspect("reject");
    await keyboard.press("Escape");
    await decide(maud, "r", "another journey", "Rejected");
    assert.deepEqual(await Promise.all([first, second, third].map(stateOf)), [
      "CLAIM_STATE_REJECTED",
      "CLAIM_STATE_HONOURED",
      "CLAIM_STATE_HELD",
    ]);

    await maud.sees(third.cardId, chosen(maud));
    await keyboard.press("o");
    await maud.page.getByRole("heading", { name: third.cardId }).waitFor();
  },
);

story("a large fine waits for a second person", async ({ as, api: connect }) => {
  const api = await connect();
  await api.openCard("fined");
  const joris = await as("joris", "/cards/fined");
  await joris.button("Credit or charge").click();
  await joris.dialog.getByLabel("Kind").selectOption({ label: "Fine" });
  await joris.dialog.getByLabel("Amount").fill("150");
  await joris.dialog.getByLabel("Reason").fill("forged card");
  await joris.sees("needs a second person", joris.dialog);
  await joris.inspect("adjust");
  await joris.confirm("Charge €150.00", "waits for a second person");
  await joris.go("/queues/adjustments");
  await joris.page.keyboard.press("End");
  await joris.sees("somebody else must approve it");
  assert.equal(await joris.button("Approve").count(), 0);
  assert.equal(await api.balanceOf("fined"), "5000");

  const { pathname, search } = new URL(joris.page.url());
  const maud = await as("maud", pathname + search);
  await maud.sees(/€150\.00.*forged card.*joris/, maud.panel("Details"));
  await decide(maud, "a", "report seen", "Approved: €150.00");
  assert.equal(await api.balanceOf("fined"), "-10000");
});

story("a quarantined tap is run again, and then discarded", async ({ as, api }) => {
  await (await api()).tap("astray", "2024-03-06 10:00 in nowhere");
  const root = await as("root", "/queues/taps");
  await root.page.keyboard.press("End");
  await root.sees("astray", chosen(root));
  await root.page.keyboard.press("a");
  await root.confirm("Run again", "The tap stays in quarantine");
  await root.page.keyboard.press("r");
  await root.confirm("Discard", "The tap is discarded");
  await root.page.getByRole("option", { name: /astray/ }).waitFor({ state: "detached" });
});

story("a clerk enters the delay of a claim that waits for realised times", async ({ as }) => {
  const maud = await as("maud", "/queues/claims?which=waiting");
  await maud.button("Enter the delay").waitFor();
  await maud.page.keyboard.press("d");
  await maud.dialog.getByLabel("Minutes late").fill("65");
  await maud.confirm(/^Confirm €/, "The claim is honoured");
});

story("the chosen item stays chosen while a colleague decides another", async (stage) => {
  const server = await startServer(await freePort(), ["serve", "--data", stage.scratchFolder()]);
  stage.later(server.stop);
  const api = new Api(server.origin);
  const signed = { who: "joris", why: "forged card" };
  for (const cardId of ["a", "b", "c", "d"]) {
    await api.openCard(cardId);
    const fine = { kind: "ADJUSTMENT_REASON_FINE", operatorId: "ns", amountCents: 15_000 };
    await api.change("DeskService/AdjustAccount", { cardId, ...fine, ...signed });
  }
  const visitor = await stage.stranger(server.origin);
  const colleagueRejects = async (cardId: string) => {
    await api.change("DeskService/RejectAdjustment", { cardId, adjustmentNumber: 1, ...signed });
    await visitor.page.evaluate("dispatchEvent(new Event('online'))");
    await visitor.page
      .getByRole("option")
      .getByText(cardId, { exact: true })
      .waitFor({ state: "detached" });
  };
  await visitor.go("/queues/adjustments");
  await visitor.page.keyboard.press("j");
  await visitor.sees(/^b/, chosen(visitor));
  await colleagueRejects("b");
  await colleagueRejects("a");
  assert.equal(await chosen(visitor).locator(".id").innerText(), "c");
});
