// What a reader hands to the watcher about a query that carries a tag.
import { randomInt } from 'node:crypto';
import { xxh3 } from '@node-rs/xxhash';
import type { Grant } from '../../common/language/grant.ts';
import { type Constraint, isConstraint, type Query } from '../../common/language/tree.ts';
import type { Answer, AnswerEntity, AnswerReference } from '../../common/model/answer.ts';
import type { QueryCache } from '../query/cache.ts';
import { execute } from '../query/execute.ts';
import { answerToJson } from '../query/json.ts';
import { type CollectionReads, type PriceMarks, Reads } from '../query/reads.ts';
import type { RunOptions } from '../query/run.ts';
import type { Version } from '../query/version.ts';

/** A larger set is not kept. Any entity then counts as a candidate. */
const MAX_CANDIDATE_BYTES = 16 * 1024;

/** What an answer was, and what it came from. It is plain data, so it can go to another thread. */
export interface Fingerprint {
  /** Of the answer's entities, and of all the rest. */
  readonly digests: readonly [entities: bigint, rest: bigint];
  readonly version: number;
  /** The moment for which prices and rules were valid. */
  readonly now: number;
  readonly collections: ReadonlyMap<string, CollectionReads>;
  /** A serialized bitmap. Undefined stands for all entities. */
  readonly candidates: Uint8Array | undefined;
  readonly priceMarks: PriceMarks | undefined;
}

export interface Tagged extends Fingerprint {
  readonly tag: string;
  /** The tree, as JSON. */
  readonly query: string;
  readonly grant: Grant | undefined;
}

export function executeWithFingerprint(
  query: Query,
  version: Version,
  cache: QueryCache,
  options: RunOptions & { readonly now: number },
): { answer: Answer; fingerprint: Fingerprint } {
  const reads = new Reads();
  const answer = execute(query, version, cache, { ...options, reads });
  const ids = reads.candidates;
  const fits = ids && ids.getSerializationSizeInBytes(true) <= MAX_CANDIDATE_BYTES;
  const fingerprint = {
    digests: [digestOfEntities(answer), digestOf({ ...answer, entities: [] })] as const,
    priceMarks: reads.priceMarks,
    version: version.number,
    now: options.now,
    collections: reads.collections,
    candidates: fits ? Uint8Array.from(ids.serialize(true)) : undefined,
  };
  return { answer, fingerprint };
}

/** The watcher runs a query again to compare. With `random()` it would find another answer each time. */
export function withFixedShuffles(query: Query): Query {
  const fix = ({ name, args }: Constraint): Constraint =>
    name === 'random' && args.length === 0
      ? { name: 'randomWithSeed', args: [randomInt(2 ** 31)] }
      : { name, args: args.map((each) => (isConstraint(each) ? fix(each) : each)) };
  return { ...query, orderBy: query.orderBy.map(fix), require: query.require.map(fix) };
}

/** Versions are left out. An entity's grows with any change, also one of a field that the page does not show. */
export function digestOfEntities({ entities }: Answer): bigint {
  return digestOf({ version: 0, position: null, total: 0, entities: entities.map(withoutVersion) });
}

function digestOf(answer: Answer): bigint {
  return xxh3.xxh64(answerToJson({ ...answer, version: 0, position: null, telemetry: undefined }));
}

function withoutVersion(entity: AnswerEntity): AnswerEntity {
  const inReference = (reference: AnswerReference) => ({
    ...reference,
    entity: reference.entity && withoutVersion(reference.entity),
    groupEntity: reference.groupEntity && withoutVersion(reference.groupEntity),
  });
  const lists = Object.entries(entity.references ?? {}).map(([name, list]) => [name, list.map(inReference)]);
  const parents = entity.parents?.map(withoutVersion);
  return { ...entity, version: undefined, parents, references: Object.fromEntries(lists) };
}
