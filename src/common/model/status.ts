import type { ByName } from './answer.ts';
import type { ErrorCode } from './errors.ts';
import type { JsonKey } from './key.ts';

export interface Rejection {
  readonly collection: string;
  readonly key: JsonKey;
  readonly reason: string;
}

export interface Status {
  state: 'warming-up' | 'live' | 'halted';
  /** What a warm-up or a repair is doing. Its total may be an estimate. */
  progress: { title: string; unit: string; done: number; total: number; waitingFor?: string } | null;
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
  /** The first of the merchandising rules and synonyms that have no effect, or name something that is missing. */
  ignoredRules: readonly Rejection[];
  /** What may part the catalog from the database with no error, or may have. */
  warnings: readonly string[];
  /** Of the warnings, those that a repair has yet to settle. Nothing is committed until it has. */
  doubts: readonly string[];
  /** Why it has halted, or why a live catalog is not following just now. */
  error: { code: ErrorCode | 'internal_error'; message: string } | null;
}
