import { LRUCache } from 'lru-cache';
import { BLANK_ENTITY, type Entity, type PartName } from '../model/entity.ts';
import { applyMutations, type Mutation } from '../model/mutation.ts';
import { CODECS, type StoredPart } from './entity-codec.ts';
import { borrowWriter, pack } from './pack.ts';
import { PackedReader } from './packed-reader.ts';
import type { RecordStore } from './record-store.ts';

export const PARTS: readonly PartName[] = ['core', 'data', 'pricing', 'references'];
export const [CORE, DATA, PRICING, REFERENCES] = PARTS.keys();

/** The record of each part of an entity, in the order of `PARTS`. NaN for a part that was never written. */
export type PartIds = readonly number[];

/** About how much heap a decoded part takes for each byte of its record. */
const HEAP_PER_BYTE = 8;
const MAX_DELTAS = 7;
/** A delta is written only if it touches no more than this share of the part's items. */
const MAX_SHARE_CHANGED = 1 / 4;

/** The parts that may be stored as a delta. */
type Listed = Entity['pricing' | 'references'];

/** How a part came from an earlier record of it. */
export interface Delta {
  readonly base: number;
  readonly mutations: readonly Mutation[];
}

export interface PartStore {
  write<Part extends PartName>(name: Part, part: Entity[Part], delta?: Delta): number;
  /** Writes a core again with its version one higher, and gives the new record. */
  countVersion(coreId: number): number;
  /** A pass over many entities goes around the cache, to spare it. */
  read<Part extends PartName>(name: Part, id: number, cached: boolean): Entity[Part];
}

/** Entity bodies, behind a cache. A record never changes, so its id is its cache key. */
export class EntityStore implements PartStore {
  private readonly cache: LRUCache<number, object> | undefined;
  private hits = 0;
  private misses = 0;

  constructor(
    private readonly records: RecordStore,
    cacheBytes: number,
  ) {
    this.cache = cacheBytes > 0 ? new LRUCache({ maxSize: cacheBytes }) : undefined;
  }

  get statistics() {
    const { hits, misses, cache } = this;
    return { hits, misses, entries: cache?.size ?? 0, bytes: cache?.calculatedSize ?? 0 };
  }

  /** A small change to long lists of prices or references appends only itself. Every eighth folds them. */
  write<Part extends PartName>(name: Part, part: Entity[Part], delta?: Delta): number {
    if (delta && delta.base > 0 && (name === 'pricing' || name === 'references')) {
      const { base } = delta;
      const mutations = delta.mutations.filter((mutation) => listOf(mutation) === name);
      const isSmall = mutations.length > 0 && mutations.length <= MAX_SHARE_CHANGED * itemsIn(part as Listed);
      if (isSmall && this.records.deltasOf(base) < MAX_DELTAS)
        return this.records.writePayload(pack({ base, mutations } satisfies Delta), { base });
    }
    return this.records.writePayload(pack(CODECS[name].encode(part)), { mayCompress: true });
  }

  /** The version comes first in a stored core, so the rest is copied as it is. */
  countVersion(coreId: number): number {
    const reader = new PackedReader(this.records.readPayload(coreId));
    const writer = borrowWriter();
    writer.arrayHead(reader.listLength());
    writer.number((reader.value() as number) + 1);
    writer.copy(reader.bytes, reader.at, reader.bytes.length);
    return this.records.writePayload(writer.written, { mayCompress: true });
  }

  read<Part extends PartName>(name: Part, id: number, cached: boolean): Entity[Part] {
    if (Number.isNaN(id)) return BLANK_ENTITY[name];
    const known = this.cache?.get(id);
    if (cached) this[known ? 'hits' : 'misses']++;
    if (known) return known as Entity[Part];
    const { part, bytes } = this.load(name, id);
    if (cached) this.cache?.set(id, part, { size: bytes * HEAP_PER_BYTE });
    return part;
  }

  private load<Part extends PartName>(name: Part, id: number): { part: Entity[Part]; bytes: number } {
    const payload = this.records.readPayload(id);
    const value = new PackedReader(payload).value();
    const bytes = payload.length;
    if (Array.isArray(value)) return { part: CODECS[name].decode(value as StoredPart<Part>), bytes };
    const { base, mutations } = value as Delta;
    const earlier = this.load(name, base);
    const edit: Entity = applyMutations({ ...BLANK_ENTITY, [name]: earlier.part }, mutations);
    return { part: edit[name], bytes: earlier.bytes + bytes };
  }
}

/** Keeps new parts in memory, over a store. An open transaction's queries read its own writes from one. */
export class ScratchStore implements PartStore {
  private readonly parts: object[] = [];

  constructor(private readonly below: PartStore) {}

  write<Part extends PartName>(_: Part, part: Entity[Part]): number {
    return -this.parts.push(part);
  }

  countVersion(coreId: number): number {
    const core = this.read('core', coreId, false);
    return this.write('core', { ...core, version: core.version + 1 });
  }

  read<Part extends PartName>(name: Part, id: number, cached: boolean): Entity[Part] {
    return id < 0 ? (this.parts[-id - 1] as Entity[Part]) : this.below.read(name, id, cached);
  }
}

/** An entity that reads each part when it is first used. */
export class StoredEntity implements Entity {
  private loadedCore: Entity['core'] | undefined = undefined;
  private loadedData: Entity['data'] | undefined = undefined;
  private loadedPricing: Entity['pricing'] | undefined = undefined;
  private loadedReferences: Entity['references'] | undefined = undefined;

  constructor(
    private readonly store: PartStore,
    private readonly ids: PartIds,
    private readonly cached: boolean,
  ) {}

  /** Whether the two are one state of one entity, which is known without reading either. */
  static areSame(a: Entity | undefined, b: Entity | undefined): boolean {
    return a instanceof StoredEntity && b instanceof StoredEntity && a.ids.every((id, at) => Object.is(id, b.ids[at]));
  }

  get core() {
    this.loadedCore ??= this.store.read('core', this.ids[CORE], this.cached);
    return this.loadedCore;
  }

  get data() {
    this.loadedData ??= this.store.read('data', this.ids[DATA], this.cached);
    return this.loadedData;
  }

  get pricing() {
    this.loadedPricing ??= this.store.read('pricing', this.ids[PRICING], this.cached);
    return this.loadedPricing;
  }

  get references() {
    this.loadedReferences ??= this.store.read('references', this.ids[REFERENCES], this.cached);
    return this.loadedReferences;
  }
}

function listOf({ kind }: Mutation): PartName | undefined {
  if (kind === 'price' || kind === 'removePrice' || kind === 'priceMode') return 'pricing';
  return kind === 'reference' || kind === 'removeReference' ? 'references' : undefined;
}

function itemsIn(part: Listed): number {
  return 'prices' in part ? part.prices.length : part.reduce((sum, list) => sum + (list?.length ?? 0), 0);
}
