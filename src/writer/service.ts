import { setField } from '../common/model/answer.ts';
import { LiveshelfError, messageOf, notLive } from '../common/model/errors.ts';
import type { Status } from '../common/model/status.ts';
import type { LocalCatalog } from '../library/local-catalog.ts';
import { ignoredRulesOf } from '../reader/query/rules/ignored.ts';
import type { LiveCatalog } from './catalog/live-catalog.ts';

/** A catalog as a server sees it, with whatever keeps it current. */
export interface Service {
  /** Undefined until it is live. */
  readonly catalog: LiveCatalog | undefined;
  /** For a catalog with no source, which takes writes. */
  readonly local?: LocalCatalog;
  /** The catalog may differ from its database, whatever its position says. */
  readonly isInDoubt: boolean;
  /** Called when another catalog is served, when its folder has moved, and when a doubt comes or goes. */
  onChange?: () => void;
  /** Opens the catalog and keeps it until the signal. It throws only if it never gets one to serve. */
  run(signal: AbortSignal): Promise<void>;
  status(): Status;
  /** Resolves once all that the database committed before the call is visible. */
  sync(): Promise<void>;
  reach(position: string): Promise<void>;
  /** For a catalog with a source. Starts a repair of what is in doubt, or of all tables if nothing is. */
  repair?(): void;
  /** To be called when `run` has ended and no more queries will come. */
  close(): Promise<void>;
}

export function statusOf(catalog: LiveCatalog | undefined, rejectedCounts: readonly number[] = []): Status {
  const collections: Status['collections'] = {};
  for (const [collectionIndex, { schema, index }] of catalog?.current.collections.entries() ?? []) {
    setField(collections, schema.name, { count: index.keys.all.size, rejected: rejectedCounts[collectionIndex] ?? 0 });
  }
  return {
    state: catalog ? 'live' : 'warming-up',
    progress: null,
    version: catalog?.current.number ?? null,
    position: catalog?.current.position ?? null,
    consistency: 'transactional',
    lagMs: null,
    retainedWalBytes: null,
    collections,
    rejected: [],
    ignoredRules: catalog ? ignoredRulesOf(catalog.current, Date.now()) : [],
    warnings: [],
    doubts: [],
    error: null,
  };
}

export function errorOf(error: unknown): Status['error'] {
  if (!error) return null;
  return { code: error instanceof LiveshelfError ? error.code : 'internal_error', message: messageOf(error) };
}

export function liveCatalog({ catalog }: Service): LiveCatalog {
  if (catalog) return catalog;
  throw notLive();
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
