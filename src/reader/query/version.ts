import type { CollectionIndex } from '../../common/index/collection-index.ts';
import type { Entity } from '../../common/model/entity.ts';
import type { CollectionSchema } from '../../common/model/schema.ts';
import { type PartReader, StoredEntity } from '../../common/storage/entity-reader.ts';
import type { Bitmap } from '../../common/structures/bitmap.ts';
import type { NumberColumn } from '../../common/structures/column.ts';

/** One committed state of a catalog. It never changes, so a query needs no lock. */
export interface Version {
  readonly number: number;
  readonly position: string | null;
  readonly collections: readonly CollectionView[];
}

/** A collection at one version: its indexes, and where its entities' parts lie. */
export class CollectionView<Store extends PartReader = PartReader> {
  constructor(
    readonly schema: CollectionSchema,
    readonly index: CollectionIndex,
    /** For each part of an entity, the ids of its records. A record never changes. */
    readonly parts: readonly NumberColumn[],
    /** Holds those records. In another store, the same id may name another record. */
    readonly store: Store,
  ) {}

  /** The entities that a query may see. Undefined stands for all. Only a browser's token hides any. */
  get visible(): Bitmap | undefined {
    return undefined;
  }

  /** A pass over all entities should not go through the cache. */
  entity(id: number, isCached = true): Entity {
    const ids = this.parts.map((column) => column.get(id));
    return new StoredEntity(this.store, ids, isCached);
  }
}
