import assert from "node:assert/strict";

import { Api } from "../support/api";
import { startPostgres } from "../support/postgres";
import { freePort, startServer } from "../support/server";
import { story } from "../support/story";

story("the network's charts move on by themselves, beside what is wrong", async ({ as, api }) => {
  const rita = await as("rita", "/network");
  const chart = rita.panel("Taps a second");
  const picture = () =>
    chart.locator("canvas").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const time = chart.locator("figcaption > strong").first();
  const [before, drawn] = [await time.innerText(), await picture()];
  assert.match(before, /^09:\d\d:\d\d$/);
  await time.filter({ hasNotText: before }).waitFor();
  assert.notEqual(await picture(), drawn);

  const { validators } = await (
    await api()
  ).call<{ validators: { deviceId: string }[] }>("MonitorService/ListValidators", {
    onlySilent: true,
  });
  await rita.sees(validators[0]?.deviceId ?? "a silent validator", rita.panel("Silent validators"));
  await rita.sees(/\d+–\d+/, rita.panel("Gaps"));
  await rita.sees(/This server.*Leader/, rita.panel("Leader and standbys"));
});

story(
  "a standby is listed beside the leader, and names it when a change is tried",
  async ({ stranger, scratchFolder, later }) => {
    const postgres = await startPostgres(scratchFolder());
    later(postgres.stop);
    const join = async (address: string) => {
      const server = await startServer(await freePort(), [
        "serve",
        "--data",
        scratchFolder(),
        "--journal",
        postgres.url,
        "--advertise",
        address,
      ]);
      later(server.stop);
      return stranger(server.origin);
    };
    const [first, second] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
    const leader = await join(first);
    await leader.go("/network");
    await leader.sees(`${first} · This serverLeader`);
    await new Api(leader.origin).openCard("dana");

    const standby = await join(second);
    await leader.sees(new RegExp(`${second}Standby.*Commits behind the leader`));
    await leader.inspect("network-standby");

    standby.expectFailedRequests(/status of 503.*BlockCard$/);
    await standby.go("/cards/dana");
    await standby.button("Block").click();
    await standby.button("Block", standby.dialog).click();
    await standby.sees(`The leader is at ${first}`, standby.dialog);
  },
);
