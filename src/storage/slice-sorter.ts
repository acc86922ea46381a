import type { Pacer } from '../structures/pacer.ts';
import { type Stored, weighStored } from './cursor.ts';
import type { Slice } from './slice.ts';
import type { SliceSet } from './slice-set.ts';
import type { SliceWriter } from './slice-writer.ts';

/**
 * Makes one slice of entries that come in any order, in bounded memory. Tables often come in key order, or
 * nearly: those entries go straight to the file, and only the others are held, sorted and merged in.
 */
export class SliceSorter {
  private readonly inOrder: SliceWriter;
  private readonly runs: Slice[] = [];
  private held: { key: string; value: Stored }[] = [];
  private heldBytes = 0;

  constructor(
    private readonly slices: SliceSet,
    private readonly runHeapBytes: number,
  ) {
    this.inOrder = slices.create();
  }

  /** Keys must be distinct. */
  add(key: string, value: Stored): void {
    if (key > this.inOrder.lastKey) {
      this.inOrder.add(key, value);
    } else {
      this.held.push({ key, value });
      this.heldBytes += 32 + weighStored(key) + weighStored(value);
    }
  }

  /** To be called between batches of entries. */
  async spillIfFull(pacer: Pacer): Promise<void> {
    if (this.heldBytes >= this.runHeapBytes) await this.spill(pacer);
  }

  async finish(pacer: Pacer): Promise<Slice> {
    await this.spill(pacer);
    const first = this.slices.open(await this.inOrder.finish());
    if (this.runs.length === 0) return first;
    const merged = await this.slices.merge([first, ...this.runs], false, pacer);
    for (const run of [first, ...this.runs]) this.slices.remove(run);
    return merged;
  }

  /** Removes its files, in place of `finish`. */
  discard(): void {
    for (const file of [this.inOrder, ...this.runs.splice(0)]) this.slices.remove(file);
  }

  /** Frees its memory. */
  async spill(pacer: Pacer): Promise<void> {
    if (this.held.length === 0) return;
    const sorted = this.held.sort((a, b) => (a.key < b.key ? -1 : 1));
    const chunks = [{ keys: sorted.map(({ key }) => key), values: sorted.map(({ value }) => value) }];
    this.held = [];
    this.heldBytes = 0;
    this.runs.push(await this.slices.write([() => chunks.pop()], false, pacer));
  }
}
