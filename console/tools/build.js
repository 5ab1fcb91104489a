// Writes the console's static files: index.html, licences.txt, and assets/ with hashed names.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

import { build } from "esbuild";

import { descriptors } from "./descriptors.js";
import { generate, root } from "./generate.js";
import { licencesOf } from "./licences.js";

const { values } = parseArgs({ options: { outdir: { type: "string" } } });
const outdir = path.resolve(values.outdir ?? path.join(root, "dist"));

generate();
rmSync(path.join(outdir, "assets"), { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { console: "src/main.tsx", style: "src/styles/index.css" },
  outdir: path.join(outdir, "assets"),
  publicPath: "/assets",
  entryNames: "[name]-[hash]",
  chunkNames: "[name]-[hash]",
  loader: { ".woff2": "file", ".svg": "file" },
  plugins: [descriptors],
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: ["es2022", "chrome111", "firefox121", "safari16.4"],
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
});

const { outputs } = metafile;
const address = (file) => `/assets/${path.basename(file)}`;
const named = (pattern) => Object.keys(outputs).find((file) => pattern.test(path.basename(file)));
const script = named(/^console-.*\.js$/);

// What the script imports at once is asked for beside it, which saves a round trip.
const eager = new Set([script]);
for (const file of eager) {
  for (const { kind, path: imported } of outputs[file].imports) {
    if (kind === "import-statement") eager.add(imported);
  }
}
eager.delete(script);

const head = [
  `<link rel="icon" href="${address(named(/^logo-.*\.svg$/))}" />`,
  `<link rel="stylesheet" href="${address(named(/^style-.*\.css$/))}" />`,
  `<script type="module" src="${address(script)}"></script>`,
  ...[...eager].map((file) => `<link rel="modulepreload" href="${address(file)}" />`),
];
const page = readFileSync(path.join(root, "src/index.html"), "utf8");
writeFileSync(
  path.join(outdir, "index.html"),
  page.replace("<!-- assets -->", head.join("\n    ")),
);
writeFileSync(path.join(outdir, "licences.txt"), licencesOf(root, Object.keys(metafile.inputs)));
