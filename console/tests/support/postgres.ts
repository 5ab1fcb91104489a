import { execFileSync } from "node:child_process";
import { chownSync, readdirSync } from "node:fs";

import { freePort } from "./server";

const VERSIONS = "/usr/lib/postgresql";

/** Starts a cluster of its own in `folder`, for a journal that servers share. */
export async function startPostgres(folder: string) {
  const idOf = (kind: string) => Number(execFileSync("id", [kind, "postgres"]).toString());
  // PostgreSQL does not run as root.
  const owner = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const tools = `${VERSIONS}/${Math.max(...readdirSync(VERSIONS).map(Number))}/bin`;
  const run = (tool: string, ...flags: string[]) =>
    execFileSync(`${tools}/${tool}`, ["-D", folder, ...flags], { ...owner, cwd: "/" });

  const port = await freePort();
  run("initdb", "-U", "postgres", "-A", "trust", "--no-sync");
  run("pg_ctl", "start", "-w", "-l", `${folder}/log`, "-o", `-p ${port} -h 127.0.0.1 -k ''`);
  return {
    url: `postgresql://postgres@127.0.0.1:${port}/postgres`,
    stop: () => run("pg_ctl", "stop", "-w", "-m", "immediate"),
  };
}
