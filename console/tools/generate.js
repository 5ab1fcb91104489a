// Generates the API's client from the protos into gen/.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

export function generate() {
  const tool = (name) => path.join(root, "node_modules/.bin", name);
  const target = path.join(root, "gen/tapledger/v1");
  mkdirSync(target, { recursive: true });
  const scratch = mkdtempSync(path.join(root, "gen/.new-"));
  const plugin = { local: tool("protoc-gen-es"), out: scratch, opt: "target=ts" };
  const template = JSON.stringify({ version: "v2", plugins: [plugin] });
  try {
    execFileSync(tool("buf"), ["generate", "--template", template, "--path", "tapledger/v1"], {
      cwd: path.join(root, "../proto"),
      stdio: "inherit",
    });
    // The linter and a build may run at once, so neither may ever see half a file.
    const made = path.join(scratch, "tapledger/v1");
    for (const name of readdirSync(made))
      renameSync(path.join(made, name), path.join(target, name));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) generate();
