import { LRUCache } from 'lru-cache';
import { BLANK_ENTITY, type Entity, type PartName } from '../model/entity.ts';
import { CODECS, type StoredPart } from './entity-codec.ts';
import { decodeRecord } from './record.ts';
import type { RecordFile } from './record-file.ts';

export const PARTS: readonly PartName[] = ['core', 'data', 'pricing', 'references'];

/** Where each part of an entity lies, in the order of `PARTS`. NaN for a part that was never written. */
export type Offsets = readonly number[];

/** About how much heap a decoded part takes for each byte of its record. */
const HEAP_PER_BYTE = 8;

/** Entity bodies: an append-only file behind a cache. A record never changes, so its offset is its cache key. */
export class EntityStore {
  private readonly cache: LRUCache<number, object> | undefined;
  private hits = 0;
  private misses = 0;

  constructor(
    readonly file: RecordFile,
    cacheBytes: number,
  ) {
    this.cache = cacheBytes > 0 ? new LRUCache({ maxSize: cacheBytes }) : undefined;
  }

  get statistics() {
    const { hits, misses, cache } = this;
    return { hits, misses, entries: cache?.size ?? 0, bytes: cache?.calculatedSize ?? 0 };
  }

  write<Part extends PartName>(name: Part, part: Entity[Part]): number {
    return this.file.append(CODECS[name].encode(part));
  }

  /** An entity that reads each part when it is first used. A pass over many goes around the cache, to spare it. */
  entity(offsets: Offsets, { cached }: { cached: boolean }): Entity {
    return new StoredEntity(this, offsets, cached);
  }

  read<Part extends PartName>(name: Part, offset: number, cached: boolean): Entity[Part] {
    if (Number.isNaN(offset)) return BLANK_ENTITY[name];
    const known = this.cache?.get(offset);
    if (cached) this[known ? 'hits' : 'misses']++;
    if (known) return known as Entity[Part];
    const record = this.file.read(offset);
    const part = CODECS[name].decode(decodeRecord<StoredPart<Part>>(record));
    if (cached) this.cache?.set(offset, part, { size: record.length * HEAP_PER_BYTE });
    return part;
  }
}

class StoredEntity implements Entity {
  private readonly loaded: { -readonly [Part in PartName]?: Entity[Part] } = {};

  constructor(
    private readonly store: EntityStore,
    private readonly offsets: Offsets,
    private readonly cached: boolean,
  ) {}

  get core() {
    return this.loaded.core ?? this.load('core');
  }

  get data() {
    return this.loaded.data ?? this.load('data');
  }

  get pricing() {
    return this.loaded.pricing ?? this.load('pricing');
  }

  get references() {
    return this.loaded.references ?? this.load('references');
  }

  private load<Part extends PartName>(name: Part): Entity[Part] {
    const part = this.store.read(name, this.offsets[PARTS.indexOf(name)], this.cached);
    this.loaded[name] = part;
    return part;
  }
}
