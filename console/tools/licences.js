import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

/** The licence of each package that has a file among `inputs`, as one text. */
export function licencesOf(root, inputs) {
  const folders = inputs.flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const read = (name) => readFileSync(path.resolve(root, folder, name), "utf8");
    const { name, version, license } = JSON.parse(read("package.json"));
    const file = readdirSync(path.resolve(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version}, ${license}\n\n${file ? read(file).trim() : ""}`.trim();
  });
  return `The console holds these libraries.\n\n${notices.join(`\n\n${"-".repeat(72)}\n\n`)}\n`;
}
