import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";

import { PROGRAM } from "../support/server";
import { startGuarded, story } from "../support/story";
import type { Visitor } from "../support/visitor";

const menuOf = (visitor: Visitor) =>
  visitor.page.getByRole("navigation", { name: "Sections" }).getByRole("link").allInnerTexts();

story(
  "signing in uses PKCE and comes back to the same view, and signing out ends it",
  async ({ stranger }) => {
    const visitor = await stranger();
    const { page } = visitor;
    await visitor.go("/");
    await visitor.inspect("sign-in");
    const [asked] = await Promise.all([
      page.waitForRequest(/code_challenge=/),
      visitor.signIn("joris", "/cards/carla/bills?x=1"),
    ]);
    assert.equal(new URL(asked.url()).searchParams.get("code_challenge_method"), "S256");
    assert.equal(page.url(), `${visitor.origin}/cards/carla/bills?x=1`);
    await visitor.sees(/joris.*Invoice 1/);

    await visitor.button("Sign out").click();
    await page.getByRole("heading", { name: "Test provider" }).waitFor();
    await visitor.button("Sign out").click();
    await visitor.button("Sign in").waitFor();
    await visitor.go("/cards/carla");
    await visitor.button("Sign in").waitFor();

    await visitor.go("/?code=forged&state=forged");
    await visitor.sees("Signing in did not work");
  },
);

story(
  "a token is renewed while the page is open, and an ended session says so",
  async ({ stranger, scratchFolder, later }) => {
    const { origin } = await startGuarded(["serve", "--data", scratchFolder()], later, 62);
    const rita = await stranger(origin);
    const [first] = await Promise.all([
      rita.page.waitForRequest(/GetSession$/),
      rita.signIn("rita", "/network"),
    ]);
    const { authorization } = first.headers();
    await rita.page.waitForResponse(
      (answer) =>
        answer.ok() &&
        /GetTraffic$/.test(answer.url()) &&
        answer.request().headers().authorization !== authorization,
    );

    rita.expectFailedRequests(/status of 401/);
    await rita.page.route(/tapledger\.v1/, (route) =>
      route.continue({ headers: { ...route.request().headers(), authorization: "Bearer void" } }),
    );
    await rita.sees(/Your session has ended.*Sign in/, rita.page.getByRole("alert"));
  },
);

story(
  "a renewal that cannot reach the provider is tried again",
  async ({ stranger, scratchFolder, later }) => {
    const { origin } = await startGuarded(["serve", "--data", scratchFolder()], later);
    const rita = await stranger(origin);
    const { page } = rita;
    await page.clock.install();
    await rita.signIn("rita");
    rita.expectFailedRequests(/\/token$/);
    await page.route(/\/token$/, (route) => route.abort());
    // The computer sleeps through the token's life, and wakes before its network does.
    let failures = 0;
    const failed = page.waitForEvent(
      "requestfailed",
      (request) => request.url().endsWith("/token") && ++failures === 3,
    );
    await page.clock.fastForward("02:00:00");
    await failed;
    await page.unroute(/\/token$/);
    await page.waitForResponse((answer) => answer.ok() && answer.url().endsWith("/token"));
  },
);

story(
  "a client certificate signs in beside a provider, and outlasts an outage",
  async ({ stranger, scratchFolder, later }) => {
    const folder = scratchFolder();
    const file = (name: string) => path.join(folder, name);
    execFileSync(PROGRAM, ["certs", "--dir", folder, "desk/anna"], { stdio: "ignore" });
    const tls = { cert: "server.pem", key: "server.key", "client-ca": "ca.pem" };
    const flags = Object.entries(tls).flatMap(([flag, name]) => [`--tls-${flag}`, file(name)]);
    const { origin } = await startGuarded(["serve", "--data", scratchFolder(), ...flags], later);
    const certificate = { origin, certPath: file("desk-anna.pem"), keyPath: file("desk-anna.key") };
    const anna = await stranger(origin, { certificate });
    await anna.go("/queues");
    await anna.button("Use this browser's certificate").click();
    await anna.sees(/annaDesk.*Nothing is waiting/);
    assert.equal(await anna.button("Sign out").count(), 0);

    anna.expectFailedRequests(/GetSession$/);
    await anna.page.route(/GetSession$/, (route) => route.abort(), { times: 1 });
    await anna.go("/queues");
    await anna.sees("The server is out of reach");
    await anna.sees(/annaDesk.*Nothing is waiting/);
  },
);

story("each role sees only what it may do", async ({ as }) => {
  const actionsOf = (visitor: Visitor) =>
    visitor.page.locator(".page-head").getByRole("button").allInnerTexts();
  const maud = await as("maud", "/cards/daan");
  assert.deepEqual(await actionsOf(maud), ["Credit or charge"]);
  assert.deepEqual(await menuOf(maud), ["Cards", "Queues", "Network", "Finance", "Tariff"]);

  const rita = await as("rita", "/cards/daan");
  assert.deepEqual(await actionsOf(rita), []);
  for (const address of ["/queues/claims", "/finance/closing", "/finance/batches"]) {
    await rita.go(address);
    await rita.page.keyboard.press("a");
    assert.equal(
      await rita.page.getByText(/^(Approve|Close days|New batch|Read a bank file)/).count(),
      0,
      address,
    );
  }

  const tom = await as("tom");
  assert.match(tom.page.url(), /\/tariff$/);
  assert.deepEqual(await menuOf(tom), ["Finance", "Tariff"]);
  assert.equal(await tom.page.getByRole("search").count(), 0);
  tom.expectFailedRequests(/status of 403.*(GetCard|ListTrips)$/);
  for (const address of ["/finance/batches", "/cards/anna"]) {
    await tom.go(address);
    await tom.sees("You have no access to this");
  }
  await tom.inspect("refused");
});

story("somebody without a role is told so, and can sign out", async ({ stranger }) => {
  const visitor = await stranger();
  visitor.expectFailedRequests(/status of 403.*GetSession$/);
  await visitor.signIn("nobody");
  await visitor.sees(/You have no access to this.*Sign out/);
});

story(
  "a rider on a phone claims an offer in two taps, and sees no other card",
  async ({ as, api }) => {
    await (await api()).forgetfulCard("sam");
    const sam = await as("sam", "/", { phone: true });
    await sam.sees(/Balance€22\.50.*Utrecht Centraal.*Amsterdam Centraal/);
    assert.deepEqual(await menuOf(sam), []);
    await sam.inspect("rider-own");

    await sam.button("Claim €12.50").tap();
    await sam.inspect("rider-claim");
    await sam.button("Confirm €12.50").tap();
    await sam.sees("Balance€35.00");
    assert.equal(await (await api()).balanceOf("sam"), "3500");
    await sam.page.getByRole("link", { name: "My claims" }).tap();
    await sam.sees(/Forgotten tap.*Honoured.*€12\.50/);

    sam.expectFailedRequests(/status of 403/);
    for (const address of ["/cards/anna", "/rider/anna"]) {
      await sam.go(address);
      await sam.sees("You have no access to this");
    }
  },
);
