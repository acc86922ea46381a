import type { LiveCatalog } from '../catalog/live-catalog.ts';
import type { LocalCatalog } from '../library/local-catalog.ts';
import { type ByName, setField } from '../model/answer.ts';
import { type ErrorCode, LiveshelfError, messageOf } from '../model/errors.ts';
import type { Rejection } from './rejections.ts';

export interface Status {
  state: 'warming-up' | 'live' | 'halted';
  version: number | null;
  position: string | null;
  consistency: 'transactional' | 'convergent';
  /** How long ago the oldest commit that the catalog lacks was made. Null where nothing is followed. */
  lagMs: number | null;
  /** How much log Postgres keeps for the slot that is followed. Null where that is not known. */
  retainedWalBytes: number | null;
  collections: ByName<{ count: number; rejected: number }>;
  /** The first of the entities that could not be indexed. */
  rejected: readonly Rejection[];
  /** What may part the catalog from the database with no error, or may have. */
  warnings: readonly string[];
  /** Why it has halted, or why a live catalog is not following just now. */
  error: { code: ErrorCode | 'internal_error'; message: string } | null;
}

/** A catalog as a server sees it, with whatever keeps it current. */
export interface Service {
  /** Undefined until it is live. */
  readonly catalog: LiveCatalog | undefined;
  /** For a catalog with no source, which takes writes. */
  readonly local?: LocalCatalog;
  /** Opens the catalog and keeps it until the signal. It throws only if it never gets one to serve. */
  run(signal: AbortSignal): Promise<void>;
  status(): Status;
  /** Resolves once all that the database committed before the call is visible. */
  sync(): Promise<void>;
  reach(position: string): Promise<void>;
  /** To be called when `run` has ended and no more queries will come. */
  close(): Promise<void>;
}

export function statusOf(catalog: LiveCatalog | undefined, rejectedCounts: readonly number[] = []): Status {
  const collections: Status['collections'] = {};
  for (const [place, { schema, index }] of catalog?.current.collections.entries() ?? []) {
    setField(collections, schema.name, { count: index.keys.all.size, rejected: rejectedCounts[place] ?? 0 });
  }
  return {
    state: catalog ? 'live' : 'warming-up',
    version: catalog?.current.number ?? null,
    position: catalog?.current.position ?? null,
    consistency: 'transactional',
    lagMs: null,
    retainedWalBytes: null,
    collections,
    rejected: [],
    warnings: [],
    error: null,
  };
}

export function errorOf(error: unknown): Status['error'] {
  if (!error) return null;
  return { code: error instanceof LiveshelfError ? error.code : 'internal_error', message: messageOf(error) };
}

export function liveCatalog({ catalog }: Service): LiveCatalog {
  if (catalog) return catalog;
  throw new LiveshelfError('not_live', 'The catalog is still warming up. Wait until /readyz answers 200.');
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
