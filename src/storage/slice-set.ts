import { LRUCache } from 'lru-cache';
import type { Pacer } from '../structures/pacer.ts';
import { AFTER_ALL } from '../structures/tuple.ts';
import { type ChunkReader, Cursor } from './cursor.ts';
import type { Disk } from './disk.ts';
import { type BlockCache, Slice, type SliceName, SliceWriter, sliceFileName } from './slice.ts';

const BLOCK_CACHE_BYTES = 24 * 1024 * 1024;
const ENTRIES_PER_LOOK_AT_THE_CLOCK = 256;

/** The slice files of a folder: it numbers, writes, merges and removes them, and holds their one block cache. */
export class SliceSet {
  private readonly cache: BlockCache = new LRUCache({ maxSize: BLOCK_CACHE_BYTES });
  private readonly opened = new Set<Slice>();
  private lastNumber: number;

  /** Removes every slice but the given ones: those are what a crash left behind. */
  constructor(
    private readonly disk: Disk,
    kept: readonly SliceName[],
  ) {
    this.lastNumber = Math.max(0, ...kept.map(({ number }) => number));
    const keptFiles = kept.map(({ number }) => sliceFileName(number));
    for (const name of disk.list()) if (/^slice-\d+$/.test(name) && !keptFiles.includes(name)) disk.remove(name);
  }

  create(): SliceWriter {
    return new SliceWriter(this.disk, ++this.lastNumber);
  }

  open(name: SliceName): Slice {
    const slice = new Slice(this.disk, name, this.cache);
    this.opened.add(slice);
    return slice;
  }

  /** Writes the sources, newest first, as one slice. */
  async write(sources: readonly ChunkReader[], keepTombstones: boolean, pacer: Pacer): Promise<Slice> {
    const cursor = new Cursor(sources, AFTER_ALL, keepTombstones);
    const writer = this.create();
    try {
      for (let count = 1; cursor.next(); count++) {
        writer.add(cursor.key, cursor.value);
        if (count % ENTRIES_PER_LOOK_AT_THE_CLOCK === 0 && pacer.due()) await pacer.pause();
      }
    } catch (error) {
      writer.abandon();
      throw error;
    }
    return this.open(await writer.finish());
  }

  merge(newestFirst: readonly Slice[], keepTombstones: boolean, pacer: Pacer): Promise<Slice> {
    const sources = newestFirst.map((slice) => slice.reader('', AFTER_ALL, { cached: false }));
    return this.write(sources, keepTombstones, pacer);
  }

  remove(slice: Slice): void {
    this.opened.delete(slice);
    slice.close();
    this.disk.remove(sliceFileName(slice.name.number));
  }

  dropCache(): void {
    this.cache.clear();
  }

  close(): void {
    for (const slice of this.opened) slice.close();
    this.opened.clear();
  }
}
