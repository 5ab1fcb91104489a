import assert from "node:assert/strict";

import { story } from "../support/story";
import type { Visitor } from "../support/visitor";

async function beginTopUp(clerk: Visitor) {
  await clerk.button("Top up").click();
  await clerk.dialog.getByLabel("Amount").fill("10");
}

/** The server makes the next such change, and its answer is lost on the way back. */
async function loseAnswer(clerk: Visitor, method: RegExp) {
  clerk.expectFailedRequests(method);
  await clerk.page.route(method, (route) => route.fetch().then(() => route.abort()), { times: 1 });
}

async function topUpUnanswered(clerk: Visitor) {
  await loseAnswer(clerk, /TopUp$/);
  await beginTopUp(clerk);
  await clerk.button("Top up €10.00").click();
  await clerk.sees("may or may not have been done", clerk.dialog);
}

story(
  "a change whose answer was lost is done once, however it is tried again",
  async ({ as, api: connect }) => {
    const api = await connect();
    await api.openCard("retry");
    const joris = await as("joris", "/cards/retry");

    await topUpUnanswered(joris);
    assert.equal(await api.balanceOf("retry"), "6000");
    assert.ok(await joris.dialog.getByLabel("Amount").isDisabled());
    await joris.inspect("unanswered");
    await joris.confirm("Try again", "The first attempt had gone through");
    assert.equal(await api.balanceOf("retry"), "6000");

    await topUpUnanswered(joris);
    await joris.go("/cards/retry");
    await beginTopUp(joris);
    await joris.confirm("Top up €10.00", "The first attempt had gone through");
    assert.equal(await api.balanceOf("retry"), "7000");
  },
);

story(
  "Enter pressed again on a slow line does nothing, and the same top-up later does",
  async ({ as, api: connect }) => {
    const api = await connect();
    await api.openCard("slow");
    const joris = await as("joris", "/cards/slow");
    let sent = 0;
    let release = () => undefined as unknown;
    const released = new Promise((resolve) => (release = () => resolve(undefined)));
    await joris.page.route(/TopUp$/, async (route) => {
      sent += 1;
      await released;
      await route.continue();
    });
    await beginTopUp(joris);
    await joris.sees("€60.00", joris.dialog);
    for (let press = 0; press < 3; ++press) await joris.page.keyboard.press("Enter");
    await joris.dialog.locator("input:disabled").waitFor();
    release();
    await joris.sees("Balance€60.00");
    assert.equal(sent, 1);

    await beginTopUp(joris);
    await joris.confirm("Top up €10.00", "The balance is €70.00");
    assert.equal(await api.balanceOf("slow"), "7000");
  },
);

story(
  "a change still tells how it went when its dialog was closed meanwhile",
  async ({ as, api }) => {
    await (await api()).openCard("hasty");
    const joris = await as("joris", "/cards/hasty");
    joris.expectFailedRequests(/TopUp$/);
    await joris.page.route(/TopUp$/, async (route) => {
      await joris.page.keyboard.press("Escape");
      await joris.dialog.waitFor({ state: "detached" });
      await route.abort();
    });
    await beginTopUp(joris);
    await joris.button("Top up €10.00").click();
    await joris.sees("Top up: No answer came", joris.page.locator(".toast"));
  },
);

story(
  "a lost credit that is entered again in other words is still one",
  async ({ as, api: connect }) => {
    const api = await connect();
    await api.openCard("reworded");
    const joris = await as("joris", "/cards/reworded");
    const enter = async (why: string) => {
      await joris.button("Credit or charge").click();
      await joris.dialog.getByLabel("Amount").fill("5");
      await joris.dialog.getByLabel("Reason").fill(why);
    };
    await loseAnswer(joris, /AdjustAccount$/);
    await enter("a broken gate");
    await joris.button("Credit €5.00").click();
    await joris.sees("may or may not have been done", joris.dialog);
    await joris.go("/cards/reworded");
    await enter("the gate was broken");
    await joris.confirm("Credit €5.00", "The first attempt had gone through");
    assert.equal(await api.balanceOf("reworded"), "5500");
  },
);

story("a lost change stays in doubt when its retry is turned away", async ({ as, api }) => {
  await (await api()).openCard("doubt");
  const joris = await as("joris", "/cards/doubt");
  await topUpUnanswered(joris);
  await joris.page.route(
    /TopUp$/,
    (route) =>
      route.continue({ headers: { ...route.request().headers(), authorization: "Bearer void" } }),
    { times: 1 },
  );
  await joris.button("Try again", joris.dialog).click();
  await joris.sees(/You are not signed in.*may or may not have been done/, joris.dialog);
  assert.ok(await joris.dialog.getByLabel("Amount").isDisabled());
  await joris.button("Cancel").click();
  await joris.sees("Balance€60.00");
});

story("a refused change can be mended from the keyboard", async ({ as, api }) => {
  await (await api()).openCard("mended");
  const joris = await as("joris", "/cards/mended");
  const { keyboard } = joris.page;
  await joris.button("Replace").click();
  await keyboard.type("anna");
  await keyboard.press("Enter");
  const refusal = joris.dialog.getByText("That card is in use already");
  await refusal.waitFor();
  await keyboard.type("-2");
  await refusal.waitFor({ state: "detached" });
  await keyboard.press("Enter");
  await joris.page.getByRole("heading", { name: "anna-2" }).waitFor();
});
