// Partial results, under keys that name their structure and the stamps of their inputs. A commit makes new inputs,
// so nothing is ever invalidated: what nobody can ask for any more cools down and goes.
//
// A key first waits in the *anteroom*, a fixed table of counters, until it is asked for again. Then its result may
// enter *Eden*, where its worth is its heat times the work that it saves, over its size. Heat counts recent uses,
// also those made in the anteroom, so a key that is in demand can push out one that was in demand earlier.
import { xxh32 } from '@node-rs/xxhash';

const ANTEROOM_SIZE = 1 << 16;
const USES_TO_ENTER = 2;
const MAX_USES_COUNTED = 255;
/** All heat halves after so many lookups, or sooner when this share of the cache has had to go for lack of room. */
const LOOKUPS_PER_COOLING = 1 << 14;
const SHARE_EVICTED_PER_COOLING = 0.5;
const COLD = 1 / 16;
const ENTRY_BYTES = 200;
/** Making room sorts all entries, so it makes enough for many more. */
const SHARE_KEPT = 0.875;
const MAX_SHARE_OF_ONE_ENTRY = 0.75;

/** What a typed array takes beside its elements, for those who work out the size of a value. */
export const TYPED_ARRAY_BYTES = 250;

interface Entry {
  /** A hash finds the entry, but only the whole key says that it is the right one. */
  readonly key: string;
  readonly value: unknown;
  readonly bytes: number;
  readonly cost: number;
  heat: number;
}

/** The outcome of looking for a key. */
export interface Lookup<T> {
  readonly value: T | undefined;
  /** Whether `store` would keep a value. */
  readonly isWanted: boolean;
  /** `cost` is the work that the value saves. */
  store(value: T, bytes: number, cost: number): void;
}

export interface CacheStatistics {
  readonly hits: number;
  readonly misses: number;
  readonly entries: number;
  readonly bytes: number;
}

export const NOT_CACHED: Lookup<never> = { value: undefined, isWanted: false, store() {} };

/** A thread's memory for caches goes half to this one, and half to entity bodies. */
export function bytesPerCache(cacheMb: number): number {
  return Math.floor((cacheMb * 1024 * 1024) / 2);
}

export class QueryCache {
  private readonly anteroom = new Uint8Array(ANTEROOM_SIZE);
  private readonly eden = new Map<number, Entry>();
  private bytes = 0;
  private evictedSinceCooling = 0;
  private hits = 0;
  private misses = 0;

  constructor(readonly maxBytes: number) {}

  get isOn(): boolean {
    return this.maxBytes > 0;
  }

  get statistics(): CacheStatistics {
    return { hits: this.hits, misses: this.misses, entries: this.eden.size, bytes: this.bytes };
  }

  /** Counts as one use of the key. */
  look<T>(key: string | undefined): Lookup<T> {
    if (key === undefined || !this.isOn) return NOT_CACHED;
    if ((this.hits + this.misses + 1) % LOOKUPS_PER_COOLING === 0) {
      this.cool();
      this.dropCold();
    }
    const hash = xxh32(key);
    const entry = this.eden.get(hash);
    const store = (value: T, bytes: number, cost: number) => this.admit(hash, key, value, bytes, cost);
    if (entry?.key === key) {
      this.hits++;
      entry.heat++;
      return { value: entry.value as T, isWanted: true, store };
    }
    this.misses++;
    const seat = hash % ANTEROOM_SIZE;
    this.anteroom[seat] = Math.min(this.anteroom[seat] + 1, MAX_USES_COUNTED);
    return this.anteroom[seat] >= USES_TO_ENTER ? { value: undefined, isWanted: true, store } : NOT_CACHED;
  }

  private admit(hash: number, key: string, value: unknown, valueBytes: number, cost: number): void {
    const bytes = valueBytes + 2 * key.length + ENTRY_BYTES;
    const replaced = this.eden.get(hash);
    if (replaced) this.evict(hash, replaced);
    if (bytes > this.maxBytes * MAX_SHARE_OF_ONE_ENTRY) return;
    const heat = replaced?.key === key ? replaced.heat : Math.max(1, this.anteroom[hash % ANTEROOM_SIZE] - 1);
    this.eden.set(hash, { key, value, bytes, cost, heat });
    this.bytes += bytes;
    if (this.bytes > this.maxBytes) this.makeRoom();
  }

  private makeRoom(): void {
    const worth = ({ heat, cost, bytes }: Entry) => (heat * cost) / bytes;
    for (const [hash, entry] of [...this.eden].sort(([, a], [, b]) => worth(a) - worth(b))) {
      if (this.bytes <= this.maxBytes * SHARE_KEPT) break;
      this.evict(hash, entry);
      this.anteroom[hash % ANTEROOM_SIZE] = Math.min(entry.heat, MAX_USES_COUNTED);
      this.evictedSinceCooling += entry.bytes;
    }
    if (this.evictedSinceCooling > this.maxBytes * SHARE_EVICTED_PER_COOLING) this.cool();
  }

  private cool(): void {
    this.evictedSinceCooling = 0;
    for (let seat = 0; seat < ANTEROOM_SIZE; seat++) this.anteroom[seat] >>= 1;
    for (const entry of this.eden.values()) entry.heat /= 2;
  }

  private dropCold(): void {
    for (const [hash, entry] of this.eden) if (entry.heat < COLD) this.evict(hash, entry);
  }

  private evict(hash: number, entry: Entry): void {
    this.eden.delete(hash);
    this.bytes -= entry.bytes;
  }
}
