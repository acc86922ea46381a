import { Pacer } from '../structures/pacer.ts';
import { Tree } from '../structures/tree.ts';
import { AFTER_ALL } from '../structures/tuple.ts';
import { type Chunk, type ChunkReader, Cursor, type Stored } from './cursor.ts';
import type { Disk } from './disk.ts';
import type { Slice, SliceName } from './slice.ts';
import { SliceSet } from './slice-set.ts';

const NO_CHANGES = Tree.of<string, Stored>([], [], () => 1);
const FEWEST_TO_MERGE = 4;

/**
 * An ordered map that is larger than memory: recent changes in a tree, over immutable slices on disk.
 * Keys are encoded tuples. The tree is not durable; its owner logs the changes and replays them.
 */
export class Tower {
  readonly files: SliceSet;
  /** Newest first. */
  private slices: readonly Slice[];
  /** Merged away, but perhaps still named by the last checkpoint. */
  private retired: Slice[] = [];
  private committed = NO_CHANGES;
  private changes = NO_CHANGES.edit();
  private merging: Promise<void> | undefined;
  private readonly closing = new AbortController();

  constructor(disk: Disk, names: readonly SliceName[]) {
    this.files = new SliceSet(disk, names);
    this.slices = names.map((name) => this.files.open(name));
  }

  get(key: string): Stored | undefined {
    let value = this.changes.get(key);
    for (let at = 0; value === undefined && at < this.slices.length; at++) value = this.slices[at].get(key);
    return value ?? undefined;
  }

  /** The entries whose keys start with the prefix. The entry under the cursor may be changed or deleted meanwhile. */
  scan(prefix: string): Cursor {
    const end = prefix + AFTER_ALL;
    const sources = this.changes.weight > 0 ? [this.changeReader(prefix, end)] : [];
    for (const slice of this.slices) if (slice.mayHold(prefix, end)) sources.push(slice.reader(prefix, end));
    return new Cursor(sources, end);
  }

  /** Null deletes. */
  set(key: string, value: Stored): void {
    this.changes.set(key, value);
  }

  commit(): void {
    this.committed = this.changes.finish();
  }

  rollBack(): void {
    this.changes = this.committed.edit();
  }

  /** Puts a slice that was made in bulk on top. */
  add(slice: Slice): void {
    this.slices = [slice, ...this.slices];
  }

  /** Writes the changes out as a slice. Gives all that a checkpoint must name, and what to do once it is durable. */
  async flush(): Promise<{ names: SliceName[]; release(): void }> {
    if (this.changes.weight > 0)
      this.add(await this.files.write([this.changeReader('', AFTER_ALL)], true, new Pacer()));
    this.committed = NO_CHANGES;
    this.changes = NO_CHANGES.edit();
    const unnamed = this.retired;
    this.retired = [];
    const release = () => {
      for (const slice of unnamed) this.files.remove(slice);
    };
    return { names: this.slices.map((slice) => slice.name), release };
  }

  /** Merges the newest slices if enough of them are of like size. Reads and writes go on meanwhile. */
  merge(): Promise<void> {
    this.merging ??= this.mergeNewest().finally(() => {
      this.merging = undefined;
    });
    return this.merging;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled([this.merging]);
    this.files.close();
  }

  private async mergeNewest(): Promise<void> {
    const chosen: Slice[] = [];
    let bytes = 0;
    for (const slice of this.slices) {
      if (chosen.length > 0 && slice.bytes > 2 * bytes) break;
      chosen.push(slice);
      bytes += slice.bytes;
    }
    if (chosen.length < FEWEST_TO_MERGE || this.closing.signal.aborted) return;

    try {
      const hasOlder = chosen.length < this.slices.length;
      const merged = await this.files.merge(chosen, hasOlder, new Pacer(this.closing.signal));
      this.slices = this.slices.toSpliced(this.slices.indexOf(chosen[0]), chosen.length, merged);
      this.retired.push(...chosen);
    } catch (error) {
      if (!this.closing.signal.aborted) throw error;
    }
  }

  private changeReader(from: string, end: string): ChunkReader {
    let range = { from, fromExclusive: false, to: end };
    return () => {
      let chunk: Chunk | undefined;
      // Copied, because the writer edits its leaves in place.
      this.changes.walk(range, (keys, values, start, stop) => {
        chunk = { keys: keys.slice(start, stop), values: values.slice(start, stop), start: 0 };
        range = { from: keys[stop - 1], fromExclusive: true, to: end };
        return false;
      });
      return chunk;
    };
  }
}
