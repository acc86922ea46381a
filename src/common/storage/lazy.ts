import type { SharedBytes } from '../structures/shared-memory.ts';
import { decodePayload } from './record.ts';

/**
 * A piece of an index that stays in its stored form, in shared memory, until a thread first reads it.
 * Threads cannot share strings and objects, and most of a catalog's are never asked for.
 */
export class Lazy {
  private readonly block: Uint8Array;
  private readonly start: number;
  private readonly end: number;

  constructor({ block, start, end }: SharedBytes) {
    this.block = block;
    this.start = start;
    this.end = end;
  }

  get bytes(): SharedBytes {
    return { block: this.block, start: this.start, end: this.end };
  }

  protected unpack<T>(): T {
    return decodePayload(Buffer.from(this.block.buffer, this.start, this.end - this.start));
  }
}
