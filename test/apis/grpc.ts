// Calls a server through Python's gRPC client, and turns its messages into answers as JSON has them.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { argsOf, nameOf } from '../model/naive/values.ts';
import { integerJson, mapValues } from '../model/world.ts';
import { scratch } from '../support/folders.ts';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const PLUGIN = spawnSync('sh', ['-c', 'command -v protoc >/dev/null && command -v grpc_python_plugin'], {
  encoding: 'utf8',
}).stdout.trim();
/** The system's packages may be hidden by another Python on the path. */
export const PYTHON = ['/usr/bin/python3', 'python3'].find(
  (name) => spawnSync(name, ['-c', 'import grpc, google.protobuf']).status === 0,
);

export const MISSING_GRPC =
  PLUGIN && PYTHON
    ? null
    : "Python's gRPC is missing. Install python3-grpcio, python3-protobuf and protobuf-compiler-grpc";

/** Gives a folder with the generated modules. */
export function generatePython() {
  const folder = scratch();
  const outputs = [`--python_out=${folder}`, `--grpc_out=${folder}`, `--plugin=protoc-gen-grpc=${PLUGIN}`];
  execFileSync('protoc', ['-I', pathOf('../../proto'), ...outputs, 'liveshelf.proto']);
  return folder;
}

export const grpcAddressOf = (server) => server.output.stderr.match(/Serving gRPC on ([\d.:]+\d)/)[1];

/** `call` gives the first reply, and `next` a further one of a stream. */
export function connectGrpc(address) {
  const env = { ...process.env, PYTHONPATH: generatePython() };
  const python = spawn(PYTHON, [pathOf('client.py'), address], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void python.kill());
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value);
  const send = (call) => {
    python.stdin.write(`${JSON.stringify(call)}\n`);
    return next();
  };
  return {
    next,
    close: () => python.kill(),
    call: (method, request = {}, key = undefined) => send({ method, request, key }),
    callWithBytes: (path, bytes) => send({ path, bytes: Buffer.from(bytes).toString('base64') }),
  };
}

export function toValue(json) {
  if (json === null) return {};
  if (Array.isArray(json)) return { list: { values: json.map(toValue) } };
  if (typeof json === 'object') return { object: { fields: mapValues(json, toValue) } };
  if (typeof json === 'number') return Number.isInteger(json) ? { integer: json } : { number: json };
  if (/^-?\d{16,19}$/.test(json)) return { integer: json };
  return typeof json === 'boolean' ? { boolean: json } : { text: json };
}

export function toTree({ collection, ...sections }) {
  const toConstraint = (each) => ({
    name: nameOf(each),
    args: argsOf(each).map((inner) =>
      nameOf(inner) ? { constraint: toConstraint(inner) } : { value: toValue(inner) },
    ),
  });
  return { collection, ...mapValues(sections, (list) => list.map(toConstraint)) };
}

function fromValue(value) {
  if (value?.list) return value.list.values.map(fromValue);
  return value?.integer === undefined ? (Object.values(value ?? {})[0] ?? null) : integerJson(value.integer);
}

const withValues = (message, ...names) => ({
  ...message,
  ...Object.fromEntries(names.map((name) => [name, fromValue(message[name])])),
});

function fromPrice({ validFrom = null, validTo = null, ...price }) {
  return { ...withValues(price, 'priceId', 'innerRecordId'), validity: (validFrom || validTo) && [validFrom, validTo] };
}

const fromFields = ({ attributes, associatedData = {} }) => ({
  attributes: mapValues(attributes, fromValue),
  associatedData: mapValues(associatedData, (text) => JSON.parse(text)),
});

const withBodies = (message) => ({
  ...withValues(message, 'key', 'group'),
  entity: fromEntity(message.entity),
  groupEntity: fromEntity(message.groupEntity),
});

function fromEntity(entity) {
  return (
    entity && {
      ...withValues(entity, 'key'),
      ...fromFields(entity),
      version: entity.version && Number(entity.version),
      localized: mapValues(entity.localized, fromFields),
      priceForSale: entity.priceForSale && fromPrice(entity.priceForSale),
      accompanyingPrices: mapValues(entity.accompanyingPrices, fromPrice),
      prices: entity.prices.map(fromPrice),
      references: mapValues(entity.references, (list) =>
        list.references.map((each) => ({ ...withBodies(each), ...fromFields(each) })),
      ),
      parents: entity.parents.map(fromEntity),
      highlights: mapValues(entity.highlights, ({ spans }) => spans),
    }
  );
}

export function toAnswer({ menus, ...answer }) {
  const fromHistogram = (each) => ({
    ...withValues(each, 'min', 'max'),
    buckets: each.buckets.map((bucket) => withValues(bucket, 'threshold')),
  });
  const fromNode = (node) => ({ ...withBodies(node), children: node.children.map(fromNode) });
  const fromRow = ({ key, label, count, requested }) => [
    fromValue(key),
    fromValue(label),
    count,
    ...(requested ? [true] : []),
  ];
  const hierarchies = {};
  for (const { hierarchy, name, nodes } of menus)
    hierarchies[hierarchy] = { ...hierarchies[hierarchy], [name]: nodes.map(fromNode) };
  return {
    ...answer,
    version: Number(answer.version),
    entities: answer.entities.map(fromEntity),
    facets: answer.facets.map((group) => ({
      ...withValues(withBodies(group), 'label'),
      values: group.values.map(withBodies),
      rows: group.rows.map(fromRow),
    })),
    priceHistogram: answer.priceHistogram && fromHistogram(answer.priceHistogram),
    attributeHistograms: mapValues(answer.attributeHistograms, fromHistogram),
    attributeMeasures: mapValues(answer.attributeMeasures, (each) => withValues(each, 'sum', 'min', 'max')),
    hierarchies,
  };
}
