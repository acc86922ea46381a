import { Collection } from '../catalog/collection.ts';
import { sizesOf } from '../catalog/options.ts';
import { COLLECTIONS } from '../index/codecs.ts';
import type { CatalogSchema } from '../model/schema.ts';
import { type CacheStatistics, QueryCache } from '../query/cache.ts';
import { EntityStore } from '../storage/entity-store.ts';
import { RecordReader } from '../storage/record-reader.ts';
import type { RecordStore } from '../storage/record-store.ts';
import { SegmentReader } from '../storage/segment-reader.ts';
import { HashPages } from '../structures/hash-pages.ts';
import type { Reading } from './answer.ts';
import type { PublishedVersion } from './publication.ts';

/**
 * A catalog as a reader's thread has it. Pages and undecoded leaves are in shared memory, and entities are read from
 * the writer's files. Its own are the branches of trees, the bitmaps, what it has decoded, and its caches.
 */
export class CatalogCopy {
  reading: Reading | undefined;
  private collections: readonly Collection[] = [];
  private readonly schema: CatalogSchema;
  private readonly segments = new SegmentReader('');
  private readonly entities: EntityStore;
  private readonly cache: QueryCache;

  constructor({ schema, directory }: NonNullable<PublishedVersion['catalog']>, cacheMb: number) {
    const sizes = sizesOf({ cacheMb });
    this.schema = schema;
    const records = new RecordReader(new HashPages(directory), this.segments);
    this.entities = new EntityStore(records as RecordStore, sizes.entityCache);
    this.cache = new QueryCache(sizes.queryCache);
  }

  get cacheStatistics(): Record<'queries' | 'entities', CacheStatistics> {
    return { queries: this.cache.statistics, entities: this.entities.statistics };
  }

  advance({ number, position, isInDoubt, path, delta }: PublishedVersion): void {
    const before = this.collections;
    this.collections = COLLECTIONS.patch(before, delta).map((next, at) =>
      next === before[at] ? before[at] : new Collection(this.schema[at], next.index, next.parts, this.entities),
    );
    this.segments.path = path;
    this.reading = { version: { number, position, collections: this.collections }, cache: this.cache, isInDoubt };
  }

  closeFiles(): void {
    this.segments.closeFiles();
  }
}
