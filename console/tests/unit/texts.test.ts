import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";

import ts from "typescript";

const LINES = [
  `import { labels, texts } from "./texts"; enum Way { UNSPECIFIED, IN, OUT }`,
  `texts({ whole: ["Card", "Kaart"], made: [(n: number) => "" + n, (n: number) => "" + n] });`,
  `labels<Way>({ [Way.IN]: ["In", "In"], [Way.OUT]: ["Out", "Uit"] });`,
  `texts({ noDutch: ["Card"] });`,
  `texts({ otherValues: [(n: number) => "" + n, (n: string) => n] });`,
  `texts({ noValues: [(n: number) => "" + n, "Kaart"] });`,
  `labels<Way>({ [Way.IN]: ["In", "In"] });`,
];

test("a missing translation does not compile", () => {
  const name = path.resolve("src/i18n/example.ts");
  const options = {
    strict: true,
    noEmit: true,
    types: [],
    lib: ["lib.es2022.d.ts"],
    noResolve: true,
  };
  const host = ts.createCompilerHost(options);
  const read = host.readFile;
  host.readFile = (file) => (file === name ? LINES.join("\n") : read(file));
  const program = ts.createProgram([name, path.resolve("src/i18n/texts.ts")], options, host);
  const faults = program.getSemanticDiagnostics(program.getSourceFile(name));
  const lines = faults.map(
    ({ file, start = 0 }) => file?.getLineAndCharacterOfPosition(start).line,
  );
  assert.deepEqual([...new Set(lines)], [3, 4, 5, 6]);
});
