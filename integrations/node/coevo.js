// A connection to coevo.v1.PlanningService, built from the .proto files alone.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";
import protobuf from "protobufjs";

const PROTO_FOLDER = fileURLToPath(new URL("../../proto", import.meta.url));
const LARGEST_MESSAGE = 256 * 2 ** 20;
const MOST_TRIES = 20;

const root = new protobuf.Root();
root.resolvePath = (_, file) => join(PROTO_FOLDER, file);
root.loadSync("coevo/v1/service.proto", { keepCase: true }).resolveAll();
const definition = protoLoader.fromJSON(root.toJSON(), { longs: String, enums: String });
const { PlanningService } = grpc.loadPackageDefinition(definition).coevo.v1;

// The parts of google.rpc that the server sends with an error.
const details = protobuf.parse(`
  syntax = "proto3";
  message Status { repeated Any details = 3; }
  message Any { string type_url = 1; bytes value = 2; }
  message BadRequest { repeated Violation field_violations = 1; }
  message Violation { string field = 1; string description = 2; string reason = 3; }
  message RetryInfo { Duration retry_delay = 1; }
  message Duration { int64 seconds = 1; int32 nanos = 2; }
`).root;

function detail(error, name) {
  const [bytes] = error.metadata?.get("grpc-status-details-bin") ?? [];
  const all = bytes ? details.lookupType("Status").decode(bytes).details : [];
  const found = all.find(({ typeUrl }) => typeUrl.endsWith(`/google.rpc.${name}`));
  return found && details.lookupType(name).decode(found.value);
}

/** The faults of an INVALID_ARGUMENT error, each with field, reason and description. */
export function faultsOf(error) {
  return detail(error, "BadRequest")?.fieldViolations ?? [];
}

/**
 * A request file's content as a SolveRequest with the .proto files' field names.
 * protobufjs would drop an unknown field in silence, and send a misspelt number as 0.
 */
export function readRequest(json) {
  // Only editors use that key.
  const { $schema, ...fields } = json ?? {};
  return checked($schema ? fields : json, root.lookupType("coevo.v1.SolveRequest"), "request");
}

function checked(json, type, path) {
  const isObject = (value) => typeof value === "object" && value && !Array.isArray(value);
  const fail = (place, cause) => {
    throw new TypeError(`${place} ${cause}`);
  };
  const single = (value, { type: scalar, resolvedType: kind }, place) => {
    if (kind instanceof protobuf.Type) return checked(value, kind, place);
    const sound = kind
      ? Object.hasOwn(kind.values, value)
      : { string: typeof value === "string", bool: typeof value === "boolean",
          double: typeof value === "number", int32: value === (value | 0) }[scalar] ?? true;
    return sound ? value : fail(place, `is not a ${kind?.name ?? scalar}: ${JSON.stringify(value)}`);
  };
  if (!isObject(json)) fail(path, "must be an object");
  const message = {};
  for (const [key, value] of Object.entries(json)) {
    const name = key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    const place = `${path}.${key}`;
    const field = type.fieldsArray.find((known) => known.name === name);
    if (!field || name in message) fail(place, field ? "is given twice" : "is not a known field");
    if (value === null) continue;
    if (field.map) {
      if (!isObject(value)) fail(place, "must be an object");
      const entries = Object.entries(value).map(([id, v]) => [id, single(v, field, `${place}.${id}`)]);
      message[name] = Object.fromEntries(entries);
    } else if (field.repeated) {
      if (!Array.isArray(value)) fail(place, "must be a list");
      message[name] = value.map((item, i) => single(item, field, `${place}[${i}]`));
    } else {
      message[name] = single(value, field, place);
    }
  }
  for (const { oneof } of type.oneofsArray) {
    const given = oneof.filter((name) => name in message);
    if (given.length > 1) fail(path, `may have only one of ${given.join(", ")}`);
  }
  return message;
}

/** `caCert`, `clientCert` and `clientKey` name PEM files. With `caCert` the channel uses TLS. */
export function connect({ address = "127.0.0.1:50051", token, caCert, clientCert, clientKey }) {
  const read = (file) => (file ? readFileSync(file) : null);
  const credentials = caCert
    ? grpc.credentials.createSsl(read(caCert), read(clientKey), read(clientCert))
    : grpc.credentials.createInsecure();
  const stub = new PlanningService(address, credentials, {
    "grpc.enable_http_proxy": 0,
    "grpc.keepalive_time_ms": 30_000,
    "grpc.max_receive_message_length": LARGEST_MESSAGE,
  });
  const metadata = new grpc.Metadata();
  if (token) metadata.set("authorization", `Bearer ${token}`);

  const once = (method, request, options) =>
    new Promise((resolve, reject) => {
      const done = (error, response) => (error ? reject(error) : resolve(response));
      stub[method](request, metadata, options, done);
    });

  return {
    /** A unary call. It waits as long as a busy server asks, and then tries again. */
    async call(method, request, options = {}) {
      for (let tries = 1; ; tries++) {
        try {
          return await once(method, request, options);
        } catch (error) {
          const delay = detail(error, "RetryInfo")?.retryDelay;
          if (!delay || tries === MOST_TRIES) throw error;
          await sleep((Number(delay.seconds) * 1e3 + delay.nanos / 1e6) * (1 + Math.random() / 4));
        }
      }
    },
    /** A streaming call, to be read with `for await`. */
    stream: (method, request, options = {}) => stub[method](request, metadata, options),
    close: () => stub.close(),
  };
}
