import assert from "node:assert/strict";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";

import { type Browser, chromium } from "playwright-core";

import { startProvider } from "../../tools/oidc-provider.js";
import { Api } from "./api";
import { freePort, startServer } from "./server";
import { type Device, Visitor } from "./visitor";

/** The demo's week ends on this Thursday. */
const NOW = "2024-03-07 09:30";

const USERS = {
  root: { roles: ["admin"] },
  joris: { roles: ["desk", "service"] },
  maud: { roles: ["desk"] },
  fay: { roles: ["finance"] },
  tom: { roles: ["tariff"] },
  rita: { roles: ["reader"] },
  sam: { roles: ["rider"], cards: ["sam"] },
  bram: { roles: ["rider"], cards: ["bram", "daan"] },
  nobody: { roles: [] },
};

type Cleanup = () => unknown;

const stories: Promise<unknown>[] = [];
const atTheEnd: Cleanup[] = [];

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

const browser = once(async (): Promise<Browser> => {
  const onPath = (process.env.PATH ?? "")
    .split(path.delimiter)
    .map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "Put chromium on the PATH, or name it in CHROMIUM.");
  const launched = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic"],
    // Date fields follow the browser's own language.
    env: { ...process.env, LANGUAGE: "en_GB" },
  });
  atTheEnd.push(() => launched.close());
  return launched;
});

/** A server behind a real OpenID provider. */
export async function startGuarded(
  command: string[],
  later: (cleanup: Cleanup) => void,
  tokenSeconds = 3600,
) {
  const port = await freePort();
  const provider = await startProvider({
    redirectUris: [`http://127.0.0.1:${port}/`],
    users: USERS,
    tokenSeconds,
  });
  later(provider.stop);
  const server = await startServer(port, [...command, ...provider.flags]);
  later(server.stop);
  return { origin: server.origin, provider };
}

const demo = once(async () => {
  const command = ["demo", "--serve", "--riders", "150", "--now", NOW];
  const { origin } = await startGuarded(command, (cleanup) => atTheEnd.push(cleanup));
  const admin = await Visitor.arrive(await browser(), origin, {});
  const [request] = await Promise.all([
    admin.page.waitForRequest(/GetSession$/),
    admin.signIn("root"),
  ]);
  await admin.leave();
  return { origin, api: new Api(origin, request.headers().authorization) };
});

export interface Stage {
  /** The API of the demo's server, as an admin. */
  api: () => Promise<Api>;
  /** Somebody who has signed in to the demo's server, on the way to `address`. */
  as: (user: keyof typeof USERS, address?: string, device?: Device) => Promise<Visitor>;
  /** Somebody who has not opened a page yet, by default of the demo's server. */
  stranger: (origin?: string, device?: Device) => Promise<Visitor>;
  scratchFolder: () => string;
  later: (cleanup: Cleanup) => void;
}

/** A test in the browser. It fails on any error in a visitor's console. */
export function story(name: string, play: (stage: Stage) => Promise<void>): void {
  const run = async () => {
    const visitors: Visitor[] = [];
    const cleanups: Cleanup[] = [];
    const stage: Stage = {
      api: async () => (await demo()).api,
      async stranger(origin, device = {}) {
        const visitor = await Visitor.arrive(
          await browser(),
          origin ?? (await demo()).origin,
          device,
        );
        visitors.push(visitor);
        return visitor;
      },
      async as(user, address, device) {
        const visitor = await stage.stranger(undefined, device);
        await visitor.signIn(user, address);
        return visitor;
      },
      scratchFolder() {
        const folder = mkdtempSync(path.join(tmpdir(), "tapledger-console-"));
        cleanups.push(() => rmSync(folder, { recursive: true }));
        return folder;
      },
      later: (cleanup) => void cleanups.push(cleanup),
    };
    const errors: string[] = [];
    try {
      await play(stage);
    } finally {
      for (const visitor of visitors) errors.push(...(await visitor.leave()));
      for (const cleanup of cleanups.reverse()) await cleanup();
    }
    assert.deepEqual(errors, []);
  };
  stories.push(test(name, run));
}

/** Waits for every story, and stops what they share. */
export async function finish(): Promise<void> {
  await Promise.all(stories);
  for (const cleanup of atTheEnd.reverse()) await cleanup();
}
