import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** npm runs the tests in console/. */
export const REPOSITORY = path.resolve("..");

export const PROGRAM = path.resolve(
  REPOSITORY,
  process.env.TAPLEDGER_BUILD ?? "build",
  "tapledger",
);
const START_MS = 180_000;

export interface Server {
  origin: string;
  stop: () => Promise<void>;
}

/** The provider must know the console's address before the server starts, so port 0 will not do. */
export async function freePort(): Promise<number> {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), "close");
  return port;
}

/** Starts the program, and waits until it has printed its console's address. */
export async function startServer(port: number, command: string[]): Promise<Server> {
  const address = `127.0.0.1:${port}`;
  // For a console that is newer than the program. Its files are then compressed less tightly.
  const folder = process.env.TAPLEDGER_CONSOLE_DIR;
  const flags = [
    "--http",
    address,
    "--listen",
    "127.0.0.1:0",
    ...(folder ? ["--console-dir", folder] : []),
  ];
  const child = spawn(PROGRAM, [...command, ...flags], { stdio: ["ignore", "pipe", "pipe"] });
  const kill = () => void child.kill();
  process.once("exit", kill);
  const printed = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => (printed.stdout += chunk));
  child.stderr.on("data", (chunk) => (printed.stderr += chunk));
  const ended = once(child, "close").catch((error) => (printed.stderr += error));

  // The demo serves while it is still filling the store, and says so only afterwards.
  const announcing = command[0] === "demo" ? "stdout" : "stderr";
  const deadline = Date.now() + START_MS;
  while (!printed[announcing].includes(address)) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      kill();
      throw new Error(`${PROGRAM} did not start:\n${printed.stdout}${printed.stderr}`);
    }
    await sleep(50);
  }
  return {
    origin: `${command.includes("--tls-cert") ? "https" : "http"}://${address}`,
    async stop() {
      kill();
      process.off("exit", kill);
      await ended;
    },
  };
}
