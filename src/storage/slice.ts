// A slice is an immutable file of sorted entries: records that each hold a block of them, then one record of
// fences, which gives each block's place and its first and last key.
import type { LRUCache } from 'lru-cache';
import { lowerBound } from '../structures/scalar.ts';
import { type Chunk, type ChunkReader, type Stored, weighStored } from './cursor.ts';
import type { Disk } from './disk.ts';
import { decodeRecord } from './record.ts';
import { RecordFile } from './record-file.ts';

const BLOCK_HEAP_BYTES = 16 * 1024;
const MOST_BLOCKS = 2 ** 26;

/** What a checkpoint has to remember to open a slice again. */
export interface SliceName {
  readonly number: number;
  readonly fencesAt: number;
}

interface Fences {
  readonly firstKeys: string[];
  readonly lastKeys: string[];
  readonly offsets: number[];
  readonly heapBytes: number[];
}

/** The keys are joined, because one long string decodes much faster than many short ones. */
type StoredBlock = [keys: string, keyLengths: number[], values: Stored[]];

export type BlockCache = LRUCache<number, Chunk>;

export const sliceFileName = (number: number): string => `slice-${number}`;

export class Slice {
  private readonly file: RecordFile;
  private readonly fences: Fences;
  private readonly firstKey: string;
  private readonly lastKey: string;

  constructor(
    disk: Disk,
    readonly name: SliceName,
    private readonly cache: BlockCache,
  ) {
    this.file = RecordFile.open(disk, sliceFileName(name.number));
    this.fences = decodeRecord(this.file.read(name.fencesAt));
    this.firstKey = this.fences.firstKeys[0] ?? '';
    this.lastKey = this.fences.lastKeys.at(-1) ?? '';
  }

  get bytes(): number {
    return this.file.size;
  }

  mayHold(from: string, to: string): boolean {
    return this.lastKey >= from && this.firstKey <= to;
  }

  get(key: string): Stored | undefined {
    const chunk = this.mayHold(key, key) ? this.reader(key, key)() : undefined;
    return chunk?.keys[chunk.start] === key ? chunk.values[chunk.start] : undefined;
  }

  /** Reads from the key on, through the blocks that may hold keys up to `to`. */
  reader(from: string, to: string, { cached } = { cached: true }): ChunkReader {
    const { firstKeys, lastKeys } = this.fences;
    let number = lowerBound(lastKeys, from);
    return () => {
      if (number === firstKeys.length || firstKeys[number] > to) return undefined;
      const { keys, values } = this.block(number++, cached);
      return { keys, values, start: lowerBound(keys, from) };
    };
  }

  close(): void {
    this.file.close();
  }

  private block(number: number, cached: boolean): Chunk {
    const cacheKey = this.name.number * MOST_BLOCKS + number;
    const known = this.cache.get(cacheKey);
    if (known) return known;

    const { offsets, heapBytes } = this.fences;
    const size = (offsets[number + 1] ?? this.name.fencesAt) - offsets[number];
    const [joined, lengths, values] = decodeRecord<StoredBlock>(this.file.read(offsets[number], size));
    const keys: string[] = [];
    let at = 0;
    for (const length of lengths) {
      keys.push(joined.slice(at, at + length));
      at += length;
    }
    const block = { keys, values, start: 0 };
    if (cached) this.cache.set(cacheKey, block, { size: heapBytes[number] });
    return block;
  }
}

export class SliceWriter {
  lastKey = '';
  private readonly file: RecordFile;
  private readonly fences: Fences = { firstKeys: [], lastKeys: [], offsets: [], heapBytes: [] };
  private keys: string[] = [];
  private values: Stored[] = [];
  private heapBytes = 0;
  private isOpen = true;

  constructor(
    private readonly disk: Disk,
    private readonly number: number,
  ) {
    this.file = RecordFile.create(disk, sliceFileName(number));
  }

  /** Keys must come in ascending order. */
  add(key: string, value: Stored): void {
    this.lastKey = key;
    this.keys.push(key);
    this.values.push(value);
    this.heapBytes += weighStored(key) + weighStored(value);
    if (this.heapBytes >= BLOCK_HEAP_BYTES) this.writeBlock();
  }

  async finish(): Promise<SliceName> {
    if (this.keys.length > 0) this.writeBlock();
    const fencesAt = this.file.append(this.fences);
    await this.file.sync();
    this.isOpen = false;
    this.file.close();
    return { number: this.number, fencesAt };
  }

  abandon(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.file.close();
    this.disk.remove(this.file.name);
  }

  private writeBlock(): void {
    const block: StoredBlock = [this.keys.join(''), this.keys.map((key) => key.length), this.values];
    this.fences.offsets.push(this.file.append(block));
    this.fences.firstKeys.push(this.keys[0]);
    this.fences.lastKeys.push(this.lastKey);
    this.fences.heapBytes.push(this.heapBytes);
    this.keys = [];
    this.values = [];
    this.heapBytes = 0;
  }
}
