// From the body of a request to the bytes of its answer. It runs in a reader's thread, or with none in the writer's.
import { gzipSync } from 'node:zlib';
import { LIMITS } from '../common/language/limits.ts';
import { notLive } from '../common/model/errors.ts';
import { hasReached } from '../common/model/position.ts';
import { adapterOf } from './adapters.ts';
import type { Incoming } from './exchange.ts';
import type { QueryCache } from './query/cache.ts';
import { execute } from './query/execute.ts';
import type { AnswerForm } from './query/run.ts';
import type { Version } from './query/version.ts';
import { checkRequests, type QueryRequest } from './requests.ts';
import { executeWithFingerprint, type Tagged, withFixedShuffles } from './staleness/tagged.ts';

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

export interface Task extends Incoming {
  /** JSON unless given. */
  readonly form?: AnswerForm;
  readonly acceptsGzip: boolean;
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
  /** For the watcher. Only there if some query has a tag. */
  readonly tagged?: readonly Tagged[];
}

export type Outcome = Answered | { readonly waits: Waits };

/** The adapter of the task's form must have been loaded. */
export function answer(task: Task, reading: Reading | undefined): Outcome {
  const { form = 'json', acceptsGzip, grant, hasWaited, spare } = task;
  const { requests, reply } = adapterOf(form)(task, reading?.version);
  if (grant) checkRequests(requests, grant);
  if (!reading) throw notLive();
  const waits = hasWaited ? undefined : waitsOf(requests, reading);
  if (waits) return { waits };

  const { version, cache } = reading;
  const deadline = performance.now() + (grant?.limits ?? LIMITS).runMs;
  const options = { now: Date.now(), deadline, grant, labelForm: form };
  const seconds: number[] = [];
  const tagged: Tagged[] = [];
  const answerTo = ({ query: given, tag = grant?.tag }: QueryRequest) => {
    if (tag === undefined) return execute(given, version, cache, options);
    const query = withFixedShuffles(given);
    const { answer, fingerprint } = executeWithFingerprint(query, version, cache, options);
    tagged.push({ ...fingerprint, tag, query: JSON.stringify(query), grant });
    return answer;
  };
  const bytes = reply((request, write) => {
    const started = performance.now();
    const written = write(answerTo(request));
    seconds.push((performance.now() - started) / 1000);
    return written;
  }, version);

  const isGzip = acceptsGzip && bytes.length >= MIN_COMPRESSED_BYTES;
  const isShortText = !spare && bytes.length <= MAX_TEXT_BYTES && form !== 'protobuf';
  const body = isShortText ? utf8.decode(bytes) : copyOf(isGzip ? gzipSync(bytes, { level: 1 }) : bytes, spare);
  return tagged.length > 0 ? { body, isGzip, seconds, tagged } : { body, isGzip, seconds };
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
