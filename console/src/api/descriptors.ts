// Describes each of the API's types when it is first used. See tools/descriptors.js.
import table from "@api/table";
import {
  createFileRegistry,
  type DescFile,
  type DescMessage,
  type DescMethod,
} from "@bufbuild/protobuf";
import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";

type EnumRow = [name: string, values: [name: string, number: number][]];
type FieldRow = [
  name: string,
  number: number,
  label: number,
  type: number,
  typeName: string,
  oneofIndex?: number,
  proto3Optional?: boolean,
];
type MessageRow = [
  name: string,
  fields: FieldRow[],
  oneofs: string[],
  messages: MessageRow[],
  enums: EnumRow[],
  mapEntry: boolean,
];
type TypeRow = [uses: string[], messages: MessageRow[], enums: EnumRow[]];
type MethodRow = [
  name: string,
  methodKind: DescMethod["methodKind"],
  idempotency: DescMethod["idempotency"],
  input: string,
  output: string,
];

function known<T>(typeName: string, found: T | undefined): T {
  if (found === undefined) throw new Error(`The API has no ${typeName}.`);
  return found;
}

const rowOf = (typeName: string): unknown => JSON.parse(known(typeName, table[typeName]));

const enumProto = ([name, values]: EnumRow) => ({
  name,
  value: values.map(([each, number]) => ({ name: each, number })),
});

const fieldProto = ([name, number, label, type, typeName, oneofIndex, optional]: FieldRow) => ({
  name,
  jsonName: name,
  number,
  label,
  type,
  typeName,
  proto3Optional: optional ?? false,
  ...(oneofIndex !== undefined && { oneofIndex }),
});

const messageProto = ([name, fields, oneofs, messages, enums, mapEntry]: MessageRow): object => ({
  name,
  field: fields.map(fieldProto),
  oneofDecl: oneofs.map((each) => ({ name: each })),
  nestedType: messages.map(messageProto),
  enumType: enums.map(enumProto),
  extension: [],
  options: { mapEntry },
});

const files = new Map<string, DescFile>();

/** The library describes whole files, so each type gets one of its own. */
function fileOf(name: string): DescFile {
  let file = files.get(name);
  if (file) return file;
  const [dependency, messages, enums] = rowOf(name) as TypeRow;
  const proto = {
    $typeName: "google.protobuf.FileDescriptorProto",
    name,
    package: name.slice(0, name.lastIndexOf(".")),
    syntax: "proto3",
    dependency,
    messageType: messages.map(messageProto),
    enumType: enums.map(enumProto),
    service: [],
    extension: [],
  } as unknown as FileDescriptorProto;
  file = known(name, createFileRegistry(proto, fileOf).getFile(name));
  files.set(name, file);
  return file;
}

export const messageNamed = (typeName: string): DescMessage =>
  known(typeName, fileOf(typeName).messages[0]);

/** As much of a service as a transport needs. */
export function serviceNamed(typeName: string) {
  const parent = { typeName, method: {} as Record<string, Partial<DescMethod>> };
  for (const [name, methodKind, idempotency, input, output] of rowOf(typeName) as MethodRow[]) {
    parent.method[name.charAt(0).toLowerCase() + name.slice(1)] = {
      name,
      methodKind,
      idempotency,
      parent: parent as DescMethod["parent"],
      get input() {
        return messageNamed(input);
      },
      get output() {
        return messageNamed(output);
      },
    };
  }
  return parent;
}
