import type { CollectionSchema } from './schema.ts';

/** A collection's schema, and what a storefront can choose from. */
export interface CollectionDescription extends Omit<CollectionSchema, 'search'> {
  readonly locales: readonly string[];
  /** These two keep a name whose last price has gone, until a reindex. */
  readonly currencies: readonly string[];
  readonly priceLists: readonly string[];
}

export interface Description {
  readonly collections: readonly CollectionDescription[];
}
