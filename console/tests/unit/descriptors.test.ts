import assert from "node:assert/strict";
import { test } from "node:test";

import type { DescMessage, DescMethod } from "@bufbuild/protobuf";

import { serviceNamed } from "../../src/api/descriptors";
import { readApi } from "../../tools/descriptors.js";

const NOT_ON_THE_WIRE = ["proto", "parent", "jsonName", "deprecated"];

/** All that decides how a message is made, written and read, and the same for those that it holds. */
function outline(message: DescMessage, within: string[] = []): unknown {
  const { typeName, fields } = message;
  if (within.includes(typeName)) return typeName;
  return fields.map((field) => ({
    ...Object.fromEntries(
      Object.entries(field).filter(
        ([name, value]) => !NOT_ON_THE_WIRE.includes(name) && typeof value !== "function",
      ),
    ),
    of: typeName,
    oneof: field.oneof?.localName,
    enum: field.enum && [field.enum.open, field.enum.values.map((it) => [it.name, it.number])],
    message: field.message && outline(field.message, [...within, typeName]),
  }));
}

const summary = ({ parent, name, methodKind, idempotency, input, output }: DescMethod) => [
  [parent.typeName, name, methodKind, idempotency],
  outline(input),
  outline(output),
];

test("every method is described as the protobuf library would have done", () => {
  const services = [...readApi().files].flatMap((file) => file.services);
  assert.ok(services.length > 0);
  for (const { typeName, methods } of services) {
    const ours = serviceNamed(typeName).method;
    for (const method of methods)
      assert.deepEqual(summary(ours[method.localName] as DescMethod), summary(method));
  }
});
