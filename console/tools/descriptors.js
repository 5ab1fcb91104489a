// protoc-gen-es has every page load decode the descriptors of the whole API, which takes longer
// than all the rest of the script. This plugin of esbuild decodes them during the build instead,
// and src/api/descriptors.ts takes up each type when it is first used.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";

import { root } from "./generate.js";

/** The whole API, as the library describes it. */
export function readApi() {
  const image = execFileSync(
    path.join(root, "node_modules/.bin/buf"),
    ["build", "--path", "tapledger/v1", "--exclude-source-info", "--output", "-"],
    { cwd: path.join(root, "../proto") },
  );
  return createFileRegistry(fromBinary(FileDescriptorSetSchema, image));
}

const enumOf = ({ name, value }) => [name, value.map((each) => [each.name, each.number])];

function fieldOf(field) {
  const { name, number, label, type, typeName, proto3Optional, oneofIndex } = field;
  const oneof = Object.hasOwn(field, "oneofIndex") ? [oneofIndex, proto3Optional] : [];
  return [name, number, label, type, typeName, ...oneof];
}

const messageOf = ({ name, field, oneofDecl, nestedType, enumType, options }) => [
  name,
  field.map(fieldOf),
  oneofDecl.map((oneof) => oneof.name),
  nestedType.map(messageOf),
  enumType.map(enumOf),
  options?.mapEntry ?? false,
];

const outermost = (type) => (type.parent ? outermost(type.parent) : type);

const usedBy = (message) => [
  ...message.fields.flatMap((field) => field.message ?? field.enum ?? []).map(outermost),
  ...message.nestedMessages.flatMap(usedBy),
];

/** Each type and service as JSON, in the forms that src/api/descriptors.ts declares. */
function tableOf(api) {
  const table = {};
  function add(type) {
    if (type.typeName in table) return;
    const uses = new Set(type.kind === "message" ? usedBy(type) : []);
    uses.delete(type);
    table[type.typeName] = JSON.stringify([
      [...uses].map((used) => used.typeName),
      type.kind === "message" ? [messageOf(type.proto)] : [],
      type.kind === "enum" ? [enumOf(type.proto)] : [],
    ]);
    uses.forEach(add);
  }
  for (const { typeName, methods } of [...api.files].flatMap((file) => file.services)) {
    table[typeName] = JSON.stringify(
      methods.map(({ name, methodKind, idempotency, input, output }) => {
        [input, output].forEach(add);
        return [name, methodKind, idempotency, input.typeName, output.typeName];
      }),
    );
  }
  return table;
}

export const descriptors = {
  name: "descriptors",
  setup(build) {
    const table = tableOf(readApi());
    build.onResolve({ filter: /^@api\/table$/ }, () => ({ path: "table", namespace: "api" }));
    build.onLoad({ filter: /^/, namespace: "api" }, () => ({
      contents: `export default ${JSON.stringify(table)}`,
    }));
    // What this leaves of a generated file still works, and is dropped from the bundle if unused.
    build.onLoad({ filter: /gen\/tapledger\/v1\/\w+_pb\.ts$/ }, (file) => ({
      loader: "ts",
      contents:
        'import { messageNamed, serviceNamed } from "~/api/descriptors";\n' +
        readFileSync(file.path, "utf8").replace(
          /(export const (\w+?)(?:Schema)?: Gen(?:Message|Service)<[^=]*= \S+\s+)(message|service)Desc\(.*\)/g,
          (declaration, head, name, kind) =>
            `tapledger.v1.${name}` in table
              ? `${head}${kind}Named("tapledger.v1.${name}")`
              : declaration,
        ),
    }));
  },
};
