// Makes one call with @connectrpc/connect-web, so that the server's tests can check the protocol
// against a client that is not ours. It prints the answers and any error as JSON.
//
//   node tools/connect-call.js DESCRIPTORS URL json|binary SERVICE/METHOD REQUEST_JSON
import { readFileSync } from "node:fs";

import { createFileRegistry, fromBinary, fromJsonString, toJson } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { ConnectError, createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";

const [descriptors, baseUrl, format, path, json] = process.argv.slice(2);
const [serviceName, methodName] = path.split("/");
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(descriptors)));
const service = registry.getService(serviceName);
const method = service.methods.find((it) => it.name === methodName);
const transport = createConnectTransport({ baseUrl, useBinaryFormat: format === "binary" });
const call = createClient(service, transport)[method.localName];

const result = { answers: [] };
try {
  const pending = call(fromJsonString(method.input, json));
  for await (const answer of method.methodKind === "unary" ? [pending] : pending) {
    result.answers.push(toJson(method.output, answer));
  }
} catch (thrown) {
  const error = ConnectError.from(thrown);
  result.error = {
    code: error.code,
    message: error.rawMessage,
    reason: error.metadata.get("tapledger-reason"),
    details: error.details.map((it) => [it.type, [...it.value]]),
  };
}
process.stdout.write(JSON.stringify(result));
