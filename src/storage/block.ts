// A block of a slice, kept as its bytes. Only the entries that are asked for are decoded: a change to one row reads a
// few of a hundred, and rows that waited in a cache would cost the collector more than decoding them again does.
import type { Chunk, Stored } from './cursor.ts';
import { endOfValue, itemsAt } from './packed.ts';
import { decodePayload, decodeSeries } from './record.ts';

const OVERHEAD_BYTES = 400;

/** The keys are joined, because one long string decodes much faster than many short ones. */
export type StoredBlock = [keys: string, keyLengths: number[], values: Stored[]];

export class Block {
  private readonly keys: string;
  /** Where each key starts among the keys and each value in the payload, and where the last ones end. */
  private readonly keyStarts: number[] = [0];
  private readonly valueStarts: number[];

  constructor(private readonly payload: Buffer) {
    const keysAt = itemsAt(payload, 0);
    const valuesAt = endOfValue(payload, endOfValue(payload, keysAt));
    const [keys, lengths] = decodeSeries(payload.subarray(keysAt, valuesAt)) as [string, number[]];
    this.keys = keys;
    this.valueStarts = [itemsAt(payload, valuesAt)];
    for (let at = 0; at < lengths.length; at++) {
      this.keyStarts.push(this.keyStarts[at] + lengths[at]);
      this.valueStarts.push(endOfValue(payload, this.valueStarts[at]));
    }
  }

  /** A small payload keeps the whole of a pooled buffer alive. */
  get bytes(): number {
    return OVERHEAD_BYTES + this.payload.buffer.byteLength + 2 * this.keys.length + 16 * this.keyStarts.length;
  }

  get(key: string): Stored | undefined {
    const at = this.placeOf(key);
    const isThere = at < this.keyStarts.length - 1 && this.keyAt(at) === key;
    return isThere ? decodePayload(this.valuesBetween(at, at + 1)) : undefined;
  }

  /** The entries from one key up to another. Undefined if there are none. */
  between(from: string, end: string): Chunk | undefined {
    const [first, last] = [this.placeOf(from), this.placeOf(end)];
    if (first >= last) return undefined;
    const keys: string[] = [];
    for (let at = first; at < last; at++) keys.push(this.keyAt(at));
    return { keys, values: decodeSeries(this.valuesBetween(first, last)) as Stored[] };
  }

  /** Of the key, or of the first that is greater. */
  private placeOf(key: string): number {
    let low = 0;
    let high = this.keyStarts.length - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.keyAt(middle) < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private keyAt(at: number): string {
    return this.keys.slice(this.keyStarts[at], this.keyStarts[at + 1]);
  }

  private valuesBetween(first: number, last: number): Buffer {
    return this.payload.subarray(this.valueStarts[first], this.valueStarts[last]);
  }
}
