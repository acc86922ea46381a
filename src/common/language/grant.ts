// What a browser's token allows, once the server has verified it. It is plain data, so it can go to a reader's thread.
import type { Constraint } from './tree.ts';

export interface CollectionGrant {
  /** Names of attributes, associated data and references. An attribute of a reference is `reference.attribute`. */
  readonly read: readonly string[];
  /** The fields that a query may filter, sort and count by. */
  readonly filter: readonly string[];
  /** Entities that fail these are hidden. */
  readonly filterBy: readonly Constraint[];
}

export interface PriceGrant {
  readonly currency: string;
  readonly lists: readonly string[];
  /** Their prices may be shown beside the price for sale, and never become it. */
  readonly accompanyingLists: readonly string[];
}

/** The limits of a token that sets none. docs/browsers.md repeats these figures. */
export const TOKEN_LIMITS = {
  pageSize: 100,
  /** How far into the results a page may reach. */
  results: 1000,
  answerItems: 10_000,
  queriesPerRequest: 20,
  runMs: 2000,
  requestsPerSecond: 10,
};

export interface Grant {
  readonly collections: ReadonlyMap<string, CollectionGrant>;
  /** Without it, no prices can be seen. */
  readonly prices: PriceGrant | undefined;
  readonly limits: Readonly<typeof TOKEN_LIMITS>;
  /** All of its queries carry this tag. */
  readonly tag?: string;
}
