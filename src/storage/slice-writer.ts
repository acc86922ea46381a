import { bloomHash, buildBloom } from '../structures/bloom.ts';
import type { StoredBlock } from './block.ts';
import { type Stored, weighStored } from './cursor.ts';
import type { Disk } from './disk.ts';
import { RecordFile } from './record-file.ts';
import { BLOCKS_PER_SECTION, type Fences, type Section, type SliceName, sliceFileName } from './slice.ts';

const BLOCK_HEAP_BYTES = 16 * 1024;

const noFences = (): Fences => ({ firstKeys: [], lastKeys: [], offsets: [], sizes: [], heapBytes: [] });

export class SliceWriter {
  lastKey = '';
  private readonly file: RecordFile;
  private readonly summary = noFences();
  private blocks = noFences();
  private hashes: number[] = [];
  private keys: string[] = [];
  private values: Stored[] = [];
  private heapBytes = 0;

  constructor(
    disk: Disk,
    readonly number: number,
  ) {
    this.file = RecordFile.create(disk, sliceFileName(number));
  }

  /** Keys must come in ascending order. */
  add(key: string, value: Stored): void {
    this.lastKey = key;
    this.keys.push(key);
    this.values.push(value);
    this.hashes.push(bloomHash(key));
    this.heapBytes += weighStored(key) + weighStored(value);
    if (this.heapBytes >= BLOCK_HEAP_BYTES) this.writeBlock();
  }

  async finish(): Promise<SliceName> {
    if (this.keys.length > 0) this.writeBlock();
    if (this.hashes.length > 0) this.writeSection();
    const summaryAt = this.file.append(this.summary);
    await this.file.sync();
    this.close();
    return { number: this.number, summaryAt };
  }

  close(): void {
    this.file.close();
  }

  private writeBlock(): void {
    const block: StoredBlock = [this.keys.join(''), this.keys.map((key) => key.length), this.values];
    this.append(block, this.blocks, this.keys[0], this.heapBytes);
    this.keys = [];
    this.values = [];
    this.heapBytes = 0;
    if (this.blocks.offsets.length === BLOCKS_PER_SECTION) this.writeSection();
  }

  private writeSection(): void {
    const { firstKeys } = this.blocks;
    const section: Section = { ...this.blocks, filter: buildBloom(this.hashes) };
    this.append(section, this.summary, firstKeys[0], section.filter.length + 3 * weighStored(firstKeys));
    this.blocks = noFences();
    this.hashes = [];
  }

  private append(record: unknown, fences: Fences, firstKey: string, heapBytes: number): void {
    const offset = this.file.append(record);
    fences.firstKeys.push(firstKey);
    fences.lastKeys.push(this.lastKey);
    fences.offsets.push(offset);
    fences.sizes.push(this.file.size - offset);
    fences.heapBytes.push(heapBytes);
  }
}
