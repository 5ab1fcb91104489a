import assert from "node:assert/strict";

import { story } from "../support/story";

story(
  "a clerk says why 20 euros were charged on Tuesday, and corrects the check-out",
  async ({ as, api }) => {
    const before = BigInt(await (await api()).balanceOf("anna"));
    const joris = await as("joris");
    const { page } = joris;
    await page.keyboard.press("/");
    await page.keyboard.type("ann");
    await page.getByRole("option", { name: /^anna/ }).waitFor();
    await joris.inspect("search");
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");

    await page.getByLabel("Travel date").fill("2024-03-05");
    await joris.sees("Tuesday, 5 March 2024");
    await joris.button(/No check-out €20\.00/).click();
    await joris.sees(/No check-out followed the check-in at .+, so €20\.00 was charged/);
    await page.reload();
    await joris.button("Correct the check-out").waitFor();
    await joris.inspect("card-why");

    await joris.button("Correct the check-out").click();
    await joris.sees("Suggested", joris.dialog.locator("label:has(:checked)"));
    await joris.sees("Back on the card", joris.dialog);
    const shown = await joris.dialog.locator(".stat-value").innerText();
    await joris.inspect("correct");
    assert.equal(await (await api()).balanceOf("anna"), String(before));
    await joris.confirm(`Confirm ${shown}`, `The claim is honoured: ${shown}`);

    assert.equal(
      await (await api()).balanceOf("anna"),
      String(before + BigInt(shown.replace(/\D/g, ""))),
    );
    await joris.sees(/No check-out.*€20\.00.*Corrected, after a claim/);
    await joris.sees("Nothing can be claimed now");
  },
);

story(
  "a clerk names another station, and a wrong one is refused before anything is done",
  async ({ as, api }) => {
    await (await api()).forgetfulCard("3528000000000001");
    const joris = await as("joris");
    await joris.page.getByRole("combobox", { name: "Find a card" }).fill("3528 0000 0000 0001");
    await joris.page.keyboard.press("Enter");
    await joris.button("Claim €12.50").click();
    await joris.dialog.getByLabel("Another station").check();
    const station = joris.dialog.getByRole("combobox", { name: "Station" });
    await station.fill("Utrecht Centraal");
    await joris.sees("That cannot be the missing station", joris.dialog);
    assert.ok(await joris.button("Confirm").isDisabled());
    await station.fill("goud");
    await joris.page
      .getByRole("option", { name: /^Gouda/ })
      .first()
      .click();
    await joris.confirm(/^Confirm €/, "The claim is honoured");
    await joris.sees(/Utrecht Centraal.*Gouda.*Corrected/);
  },
);

story(
  "a clerk files a delay, with the planned and the actual route side by side",
  async ({ as, api }) => {
    const joris = await as("joris", "/cards/bram");
    await joris.button(/^Claim €/).click();
    const [planned, actual] = ["Planned", "Actual"].map((name) =>
      joris.dialog.getByRole("group", { name }),
    );
    await joris.sees(/Amersfoort.*Utrecht Centraal.*min to change.*Gouda/, planned);
    await joris.sees(/37 minutes late.*Amersfoort.*Gouda/, actual);
    const [left, right] = [await planned?.boundingBox(), await actual?.boundingBox()];
    assert.ok(left && right && left.y === right.y && left.x + left.width <= right.x);
    await joris.inspect("delay");
    await joris.confirm(/^Confirm €/, "The claim is honoured");

    const { claims } = await (
      await api()
    ).call<{ claims: object[] }>("RefundService/ListClaims", { cardId: "bram" });
    assert.equal(claims.length, 1);
    await joris.page.getByRole("link", { name: "Claims" }).click();
    await joris.panel("Claims").getByText("Honoured").first().click();
    await joris.inspect("card-claim");
  },
);

story("a late tap's repricing is explained, in the tariff's time zone", async ({ as, api }) => {
  await (await api()).forgetfulCard("late");
  await (await api()).tap("late", "2024-03-06 08:00 in ut", "2024-03-06 08:30 out asd");
  await (await api()).tap("late", "2024-03-05 08:31 out asd");
  const rita = await as("rita", "/cards/late");
  await rita.button(/^08:00 08:31 .*Repriced €7\.50/).click();
  await rita.sees(/39 tariff units.*Rule F3/);
  await rita.sees(/No check-out.*€20\.00.*Complete, after a late tap.*€7\.50/);
  assert.equal(await rita.page.getByText("Repriced").count(), 1);
  await rita.inspect("card-repriced");
  await rita.page.getByRole("link", { name: "Ledger", exact: true }).click();
  await rita.sees("€27.50", rita.panel("Ledger").locator("tbody tr").first());
  await rita.sees(/Top-up.*\+€50\.00€50\.00/, rita.panel("Ledger").locator("tbody tr").last());
});

story(
  "a clerk waives, credits, tops up, blocks and replaces, each once",
  async ({ as, api: connect }) => {
    const api = await connect();
    await api.forgetfulCard("lost");
    const joris = await as("joris", "/cards/lost");
    const { dialog } = joris;

    await joris.button(/No check-out €20\.00/).click();
    await joris.button("Waive").click();
    await joris.sees("Change in the balance+€20.00", dialog);
    await dialog.getByLabel("Amount").fill("4,35");
    await dialog.getByLabel("Reason").fill("the gate was open");
    await joris.sees("Change in the balance+€4.35", dialog);
    await joris.inspect("waive");
    await joris.confirm("Waive €4.35", "The balance changed by +€4.35");
    assert.equal(await api.balanceOf("lost"), "2685");

    await joris.button("Credit or charge").click();
    await dialog.getByLabel("Amount").fill("2");
    await dialog.getByLabel("Reason").fill("sorry");
    await joris.confirm("Credit €2.00", "The balance changed by +€2.00");
    await joris.sees("Balance€28.85");

    await joris.button("Top up").click();
    await dialog.getByLabel("Amount").fill("1.000");
    await joris.sees("Enter an amount above zero", dialog);

    await dialog.getByLabel("Amount").fill("1.15");
    await joris.sees("Balance afterwards€30.00", dialog);
    await joris.confirm("Top up €1.15", "The balance is €30.00");
    assert.equal(await api.balanceOf("lost"), "3000");

    await joris.button("Block").click();
    await joris.confirm("Block", "The card is blocked");
    await joris.button("Unblock").waitFor();

    await joris.button("Replace").click();
    await dialog.getByLabel("Number of the new card").fill("daan");
    await joris.button("Replace", dialog).click();
    await joris.sees("That card is in use already", dialog);
    await dialog.getByLabel("Number of the new card").fill("found");
    await joris.sees("Balance that moves to the new card€30.00", dialog);
    await joris.inspect("replace");
    await joris.confirm("Replace", "replaced by found");
    await joris.page.waitForURL(/\/cards\/found$/);
    await joris.sees(/Active.*Balance€30\.00/);
  },
);

story("a long history comes a page at a time", async ({ as, api }) => {
  await (await api()).openCard("busy");
  const hours = Array.from({ length: 12 }, (_, index) => String(index + 10));
  const taps = ["04", "05", "06"].flatMap((day) =>
    hours.flatMap((hour) => [
      `2024-03-${day} ${hour}:00 in ut`,
      `2024-03-${day} ${hour}:10 out asd`,
    ]),
  );
  await (await api()).tap("busy", ...taps);
  const rita = await as("rita", "/cards/busy");
  assert.equal(await rita.page.locator(".trip").count(), 30);
  await rita.button("Show more").click();
  await rita.button("Show more").waitFor({ state: "detached" });
  assert.equal(await rita.page.locator(".trip").count(), 36);
});

story(
  "a card's page follows the card, and a search for it reads it anew",
  async ({ stranger, api: connect }) => {
    const api = await connect();
    await api.openCard("followed");
    const joris = await stranger();
    const { page } = joris;
    await page.clock.install();
    await joris.signIn("joris", "/cards/followed");
    await joris.sees("No trips yet");
    await page.clock.pauseAt(await page.evaluate(() => Date.now() + 5000));

    await api.change("CardService/TopUp", { cardId: "followed", amountCents: 1000 });
    await joris.search("followed");
    await joris.sees("Balance€60.00");
    await page.clock.resume();

    await api.tap("followed", "2024-03-04 08:00 in ut", "2024-03-04 08:30 out asd");
    await joris.sees(/Balance€52\.50.*Utrecht Centraal.*Amsterdam Centraal/);
  },
);
