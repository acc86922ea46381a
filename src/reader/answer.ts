// From the body of a request to the bytes of its answer. It runs in a reader's thread, or with none in the writer's.
import { gzipSync } from 'node:zlib';
import type { Grant } from '../common/language/grant.ts';
import { LIMITS } from '../common/language/limits.ts';
import { notLive } from '../common/model/errors.ts';
import { hasReached } from '../common/model/position.ts';
import type { QueryCache } from './query/cache.ts';
import { executeToJson } from './query/json.ts';
import type { Version } from './query/version.ts';
import { checkRequests, mapNumbered, parseBody, type QueryRequest, readRequest, readRequests } from './requests.ts';

/** A smaller answer fits in the first packets that TCP sends without waiting, so compressing it saves no time. */
const MIN_COMPRESSED_BYTES = 14 * 1024;
/** A small answer is quicker to copy to another thread as text than to move there as bytes. */
const MAX_TEXT_BYTES = 2048;

const utf8 = new TextDecoder();

/** What queries are answered from. */
export interface Reading {
  readonly version: Version;
  readonly cache: QueryCache;
  /** The version's position then proves nothing. */
  readonly isInDoubt: boolean;
}

export interface Task {
  readonly body: string;
  /** The body is a list of requests, to be answered from one version and within one limit of time. */
  readonly isList: boolean;
  readonly acceptsGzip: boolean;
  /** That of its token. A request with a key has none, and may ask for all. */
  readonly grant?: Grant;
  /** For what an earlier try gave as its `waits`. */
  readonly hasWaited: boolean;
  /** For the answer, if that fits. */
  readonly spare?: ArrayBuffer;
}

/** What the catalog has to catch up with first. */
export interface Waits {
  readonly fresh: boolean;
  readonly positions: readonly string[];
}

export interface Answered {
  /** Bytes have their memory to themselves, so that they can be moved to another thread. */
  readonly body: Uint8Array<ArrayBuffer> | string;
  readonly isGzip: boolean;
  /** What each query took. */
  readonly seconds: readonly number[];
}

export type Outcome = Answered | { readonly waits: Waits };

export function answer(task: Task, reading: Reading | undefined): Outcome {
  const { body, isList, acceptsGzip, grant, hasWaited, spare } = task;
  const requests = isList ? readRequests(parseBody(body)) : [readRequest(parseBody(body))];
  if (grant) checkRequests(requests, grant);
  if (!reading) throw notLive();
  const waits = hasWaited ? undefined : waitsOf(requests, reading);
  if (waits) return { waits };

  const options = { now: Date.now(), deadline: performance.now() + (grant?.limits ?? LIMITS).runMs, grant };
  const seconds: number[] = [];
  const run = ({ query }: QueryRequest) => {
    const started = performance.now();
    const json = executeToJson(query, reading.version, reading.cache, options);
    seconds.push((performance.now() - started) / 1000);
    return json;
  };
  const json = isList ? jsonList(mapNumbered('Query', requests, (each) => Buffer.from(run(each)))) : run(requests[0]);
  const isGzip = acceptsGzip && json.length >= MIN_COMPRESSED_BYTES;
  if (!spare && json.length <= MAX_TEXT_BYTES) return { body: utf8.decode(json), isGzip, seconds };
  return { body: copyOf(isGzip ? gzipSync(json, { level: 1 }) : json, spare), isGzip, seconds };
}

/** A new buffer has room to spare, so that it also fits the next answer of its kind. */
function copyOf(bytes: Uint8Array, spare: ArrayBuffer | undefined): Uint8Array<ArrayBuffer> {
  const fits = spare && spare.byteLength >= bytes.length;
  const copy = new Uint8Array(fits ? spare : new ArrayBuffer(Math.ceil(1.25 * bytes.length)), 0, bytes.length);
  copy.set(bytes);
  return copy;
}

function waitsOf(requests: readonly QueryRequest[], { version, isInDoubt }: Reading): Waits | undefined {
  const fresh = requests.some((request) => request.fresh);
  const positions = requests
    .flatMap(({ minPosition }) => minPosition ?? [])
    .filter((position) => isInDoubt || !hasReached(version.position, position));
  return fresh || positions.length > 0 ? { fresh, positions } : undefined;
}

function jsonList(items: readonly Buffer[]): Buffer {
  const [open, comma, close] = ['[', ',', ']'].map((mark) => Buffer.from(mark));
  return Buffer.concat([open, ...items.flatMap((item, at) => (at === 0 ? [item] : [comma, item])), close]);
}
