// Runs the tests whose file names hold any of the arguments, or all. They share one process, one
// browser and one server.
import { readdirSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { build } from "esbuild";

import { descriptors } from "./descriptors.js";
import { root } from "./generate.js";

const wanted = process.argv.slice(2);
const found = ["unit", "browser"]
  .flatMap((kind) => readdirSync(path.join(root, "tests", kind)).map((name) => `./${kind}/${name}`))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)));
// The tour of the views comes first, while the demo's week is as it was made.
const TOUR = "./browser/views.test.ts";
const files = found.sort((one, other) => Number(other === TOUR) - Number(one === TOUR));
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(" or ")}.`);

const outfile = path.join(root, ".test/tests.js");
const imports = files.map((file) => `import "${file}";`).join("");
await build({
  stdin: {
    contents: `${imports} export { finish } from "./support/story";`,
    resolveDir: path.join(root, "tests"),
  },
  outfile,
  plugins: [descriptors],
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  sourcemap: "inline",
});
process.setSourceMapsEnabled(true);
const { finish } = await import(pathToFileURL(outfile));
await finish();
