// What the writer's thread tells each reader's, through a port of that reader's own.
import type { MessagePort } from 'node:worker_threads';
import type { CatalogSchema } from '../common/model/schema.ts';
import type { HashMemory } from '../common/structures/hash-pages.ts';

/** A version, as its difference from the one before. */
export interface Publication {
  /** Counts publications. Several may be of one version. */
  readonly sequence: number;
  /** Undefined while no catalog is served. */
  readonly version?: PublishedVersion;
}

export interface PublishedVersion {
  /** Given for a catalog that the reader does not have yet. The delta is then from nothing. */
  readonly catalog?: { readonly schema: CatalogSchema; readonly directory: HashMemory };
  readonly number: number;
  readonly position: string | null;
  readonly isInDoubt: boolean;
  /** Of the data folder, which moves after a reindex. */
  readonly path: string;
  /** Of the collections' indexes. */
  readonly delta: unknown;
  /** The shared memory that came with the delta. */
  readonly sharedBytes: number;
}

/** Asks a reader to close its files, and to send this back. By then it has left all versions before the newest. */
export const BARRIER = 'barrier';

/**
 * The newest publication that all readers have been sent. A reader uses none that is newer, so no reader is ever behind
 * one that has answered.
 */
export class Newest {
  constructor(readonly memory: BigInt64Array = new BigInt64Array(new SharedArrayBuffer(16))) {}

  get sequence(): number {
    return Number(Atomics.load(this.memory, 0));
  }

  /** Undefined while no catalog is served. */
  get version(): number | undefined {
    return Number(Atomics.load(this.memory, 1)) || undefined;
  }

  set({ sequence, version }: Publication): void {
    Atomics.store(this.memory, 0, BigInt(sequence));
    Atomics.store(this.memory, 1, BigInt(version?.number ?? 0));
  }
}

export type Subscription = [port: MessagePort, newest: BigInt64Array];
