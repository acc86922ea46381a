import type { CollectionIndex } from '../index/collection-index.ts';
import type { Entity } from '../model/entity.ts';
import type { CollectionSchema } from '../model/schema.ts';

/** One committed state of a catalog. It never changes, so a query needs no lock. */
export interface Version {
  readonly number: number;
  readonly position: string | null;
  readonly collections: readonly CollectionView[];
}

export interface CollectionView {
  readonly schema: CollectionSchema;
  readonly index: CollectionIndex;
  entity(id: number): Entity;
}
