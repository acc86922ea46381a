import type { CollectionIndex } from '../index/collection-index.ts';
import type { Entity } from '../model/entity.ts';
import type { CollectionSchema } from '../model/schema.ts';
import type { NumberColumn } from '../structures/column.ts';

/** One committed state of a catalog. It never changes, so a query needs no lock. */
export interface Version {
  readonly number: number;
  readonly position: string | null;
  readonly collections: readonly CollectionView[];
}

export interface CollectionView {
  readonly schema: CollectionSchema;
  readonly index: CollectionIndex;
  /** For each part of an entity, the ids of its records. A record never changes. */
  readonly parts: readonly NumberColumn[];
  /** Holds those records. In another store, the same id may name another record. */
  readonly store: object;
  entity(id: number): Entity;
}
