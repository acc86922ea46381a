// The entities of a warm-up in batches, and the form in which a batch goes from one thread to another.
import type { Cells } from '../mapping/cells.ts';
import { BLANK_ENTITY, type Entity, type PartName } from '../model/entity.ts';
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

/**
 * A batch goes column by column. Decoded text is cut from one long string, which the text that an index keeps would
 * keep alive. So that must not lie among the prices and descriptions.
 */
type Packed = { keys: Key[]; reasons: (string | null)[]; areIn: boolean[] } & {
  [Name in PartName]: (StoredPart<Name> | null)[];
};

export function projectRow(projector: Projector, row: Cells): Projected {
  const { edit, reason } = projector.project(row, BLANK_ENTITY, ALL_FIELDS);
  return { key: projector.keyOf(row), parts: edit?.edited, reason };
}

/** A share of a collection's batches, by ascending key. */
export function* packedBatches(projector: Projector, mirror: Mirror, { turn, of }: Share): Generator<Uint8Array> {
  let batch: Projected[] = [];
  let count = 0;
  for (const row of mirror.rowsOf(projector.collection.root.table)) {
    if (Math.floor(count++ / ROWS_PER_BATCH) % of !== turn) continue;
    if (batch.push(projectRow(projector, row)) < ROWS_PER_BATCH) continue;
    yield pack(batch);
    batch = [];
  }
  if (batch.length > 0) yield pack(batch);
}

export function unpackBatch(bytes: Uint8Array): Projected[] {
  const packed = decodePayload<Packed>(Buffer.from(bytes.buffer));
  return packed.keys.map((key, at) => {
    const decode = <Name extends PartName>(name: Name) => CODECS[name].decode(packed[name][at] as StoredPart<Name>);
    const parts = Object.fromEntries(PARTS.filter((name) => packed[name][at]).map((name) => [name, decode(name)]));
    return { key, parts: packed.areIn[at] ? parts : undefined, reason: packed.reasons[at] ?? undefined };
  });
}

/** Into memory of its own, which can be handed over. */
function pack(batch: readonly Projected[]): Uint8Array {
  const columnOf = <Name extends PartName>(name: Name) =>
    batch.map(({ parts }) => (parts?.[name] ? CODECS[name].encode(parts[name] as Entity[Name]) : null));
  const packed: Packed = {
    keys: batch.map(({ key }) => key),
    core: columnOf('core'),
    references: columnOf('references'),
    pricing: columnOf('pricing'),
    data: columnOf('data'),
    areIn: batch.map(({ parts }) => parts !== undefined),
    reasons: batch.map(({ reason }) => reason ?? null),
  };
  return new Uint8Array(encodePayload(packed));
}
