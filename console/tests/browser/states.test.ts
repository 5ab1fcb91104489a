import assert from "node:assert/strict";
import path from "node:path";

import type { Route } from "playwright-core";

import { Api } from "../support/api";
import { freePort, REPOSITORY, startServer } from "../support/server";
import { type Stage, story } from "../support/story";

/** A new store without sign-in, priced in dollars. `start` starts it again after `stop`. */
async function emptyServer({ scratchFolder, later }: Stage) {
  const port = await freePort();
  const command = [
    "serve",
    "--data",
    scratchFolder(),
    "--tariff",
    path.join(REPOSITORY, "demo/harbour"),
  ];
  const start = async () => {
    const server = await startServer(port, command);
    later(server.stop);
    return server;
  };
  return { ...(await start()), start };
}

story("an empty store says what will come where", async (stage) => {
  const visitor = await stage.stranger((await emptyServer(stage)).origin);
  await visitor.go("/");
  const views = [
    ["/", "No cards yet"],
    ["/queues", "Nothing is waiting"],
    ["/network?span=week", "No taps have been counted yet"],
    ["/finance", "Nothing was earned in this period"],
    ["/finance/closing", "The books are empty"],
    ["/finance/batches", "No batches yet"],
    ["/finance?from=2024-03-05&through=2024-03-04", "a last date that is not before it"],
  ] as const;
  for (const [index, [address, text]] of views.entries()) {
    await visitor.jump(address);
    await visitor.sees(text);
    if (index < 3) await visitor.inspect(`empty-${index + 1}`);
  }
  visitor.expectFailedRequests(/status of 404/);
  await visitor.go("/cards/unheard-of");
  await visitor.sees("There is no card with this number");
  await new Api(visitor.origin).openCard("dana");
  await visitor.go("/cards/Dana");
  await visitor.sees("Did you mean dana?");
});

story("a page shows that it is loading, or offline, and recovers by itself", async (stage) => {
  const server = await emptyServer(stage);
  await new Api(server.origin).openCard("dana", 1234);
  const visitor = await stage.stranger(server.origin);
  const { page } = visitor;

  let answer = () => undefined as unknown;
  await page.route(/GetCard$/, (route) => void (answer = () => route.continue()), { times: 1 });
  await Promise.all([page.waitForRequest(/GetCard$/), page.goto(`${server.origin}/cards/dana`)]);
  await page.getByRole("main").getByRole("status", { name: "Loading" }).waitFor();
  await answer();
  await visitor.sees("Balance$12.34");

  visitor.expectFailedRequests(/ERR_CONNECTION|ERR_EMPTY_RESPONSE/);
  await server.stop();
  await page.getByRole("link", { name: "Ledger", exact: true }).click();
  await visitor.sees(/may be out of date.*Balance\$12\.34.*This page keeps trying/);
  await visitor.inspect("offline");
  await server.start();
  await visitor.sees("Top-up", visitor.panel("Ledger"));
  assert.equal(await page.getByRole("alert").count(), 0);
});

story("without sign-in a change asks for a name, and the language is remembered", async (stage) => {
  const { origin } = await emptyServer(stage);
  await new Api(origin).openCard("..");
  const visitor = await stage.stranger(origin);
  const { page } = visitor;
  await visitor.go("/");
  await page.getByRole("link", { name: "..", exact: true }).click();
  await visitor.button("NL").click();
  await page.reload();
  await visitor.button("Blokkeren").click();
  assert.equal(await page.locator("html").getAttribute("lang"), "nl");
  await visitor.dialog.getByLabel("Reden").fill("gestolen");
  await visitor.dialog.getByLabel("Je naam").fill("karin");
  await visitor.confirm("Blokkeren", "De kaart is geblokkeerd");
  await page.getByRole("link", { name: "Historie" }).click();
  await visitor.sees("karin: gestolen");
  await page.goBack();
  await visitor.sees("Nog geen ritten");
});

story("a card's page takes one round trip, and asks for nothing twice", async (stage) => {
  const { origin } = await emptyServer(stage);
  const api = new Api(origin);
  await api.openCard("dana", 1234);
  await api.openCard("eric", 500);
  const visitor = await stage.stranger(origin);
  const { page } = visitor;
  const asked: string[] = [];
  // No call is answered before all of these have come.
  let awaited = ["GetCard", "GetCatalogue", "GetSession", "ListTrips"];
  const held: Route[] = [];
  await page.route(/tapledger\.v1(?!.*(ListCards|ListOffers)$)/, async (route) => {
    asked.push(path.basename(route.request().url()));
    held.push(route);
    if (awaited.every((name) => asked.includes(name)))
      await Promise.all(held.splice(0).map((each) => each.continue()));
  });
  await visitor.go("/cards/dana");
  await visitor.sees("Balance$12.34");
  assert.deepEqual(asked.splice(0).sort(), awaited);

  awaited = ["GetCard", "ListTrips"];
  await visitor.search("eric");
  await visitor.sees("Balance$5.00");
  assert.deepEqual(asked.sort(), awaited);
});

story("a view that lacks the catalogue says why, and can try again", async (stage) => {
  const visitor = await stage.stranger((await emptyServer(stage)).origin);
  visitor.expectFailedRequests(/GetCatalogue$/);
  await visitor.page.route(/GetCatalogue$/, (route) => route.fulfill({ status: 500 }), {
    times: 1,
  });
  await visitor.go("/finance");
  await visitor.sees("Something went wrong");
  await visitor.button("Try again").click();
  await visitor.sees("Nothing was earned in this period");
});
