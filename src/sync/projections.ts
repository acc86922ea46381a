// The entities of a warm-up in batches, and the form in which a batch goes from one thread to another.
import type { Cells } from '../mapping/cells.ts';
import { BLANK_ENTITY, type Entity } from '../model/entity.ts';
import type { Key } from '../model/key.ts';
import { CODECS, type StoredPart } from '../storage/entity-codec.ts';
import { PARTS } from '../storage/entity-store.ts';
import { decodePayload, encodePayload } from '../storage/record.ts';
import type { Mirror } from './mirror.ts';
import type { Projector } from './projector.ts';
import { ALL_FIELDS } from './reads.ts';

const ROWS_PER_BATCH = 128;

/** The parts of an entity, or the reason why it cannot be indexed. Neither for a row that fails `where`. */
export interface Projected {
  readonly key: Key;
  readonly parts?: Partial<Entity>;
  readonly reason?: string;
}

/** Of those who take turns at a collection's batches. */
export interface Share {
  readonly turn: number;
  readonly of: number;
}

type StoredParts = { [Name in keyof Entity]?: StoredPart<Name> };
type Packed = [key: Key, parts: StoredParts | null, reason: string | null];

export function projectRow(projector: Projector, row: Cells): Projected {
  const { edit, reason } = projector.project(row, BLANK_ENTITY, ALL_FIELDS);
  return { key: projector.keyOf(row), parts: edit?.edited, reason };
}

/** A share of a collection's batches, by ascending key. */
export function* packedBatches(projector: Projector, mirror: Mirror, { turn, of }: Share): Generator<Uint8Array> {
  let batch: Packed[] = [];
  let count = 0;
  for (const row of mirror.rowsOf(projector.collection.root.table)) {
    if (Math.floor(count++ / ROWS_PER_BATCH) % of !== turn) continue;
    const { key, parts, reason } = projectRow(projector, row);
    if (batch.push([key, parts ? encodeParts(parts) : null, reason ?? null]) < ROWS_PER_BATCH) continue;
    yield pack(batch);
    batch = [];
  }
  if (batch.length > 0) yield pack(batch);
}

export function unpackBatch(bytes: Uint8Array): Projected[] {
  return decodePayload<Packed[]>(Buffer.from(bytes.buffer)).map(([key, parts, reason]) => ({
    key,
    parts: parts ? decodeParts(parts) : undefined,
    reason: reason ?? undefined,
  }));
}

/** Into memory of its own, which can be handed over. */
function pack(batch: readonly Packed[]): Uint8Array {
  return new Uint8Array(encodePayload(batch));
}

function encodeParts(parts: Partial<Entity>): StoredParts {
  const encode = <Name extends keyof Entity>(name: Name) => CODECS[name].encode(parts[name] as Entity[Name]);
  return Object.fromEntries(PARTS.filter((name) => parts[name]).map((name) => [name, encode(name)]));
}

function decodeParts(stored: StoredParts): Partial<Entity> {
  const decode = <Name extends keyof Entity>(name: Name) => CODECS[name].decode(stored[name] as StoredPart<Name>);
  return Object.fromEntries(PARTS.filter((name) => stored[name]).map((name) => [name, decode(name)]));
}
