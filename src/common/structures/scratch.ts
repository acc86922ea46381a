import type { Bitmap } from './bitmap.ts';

/** Each thread keeps its buffers for good, so a longer array than this is made afresh. */
const MAX_KEPT_LENGTH = 1 << 18;

/**
 * An array that one piece of code uses again and again. Making a large typed array takes longer than a pass over it,
 * and many of them bring on full garbage collections.
 */
export class Scratch<T extends Uint32Array | Int32Array | Float64Array> {
  private kept: T;

  constructor(private readonly Type: new (length: number) => T) {
    this.kept = new Type(0);
  }

  /** It holds whatever its last user left. The next call overwrites it. */
  take(length: number): T {
    if (length > MAX_KEPT_LENGTH) return new this.Type(length);
    if (length > this.kept.length) this.kept = new this.Type(Math.min(2 * length, MAX_KEPT_LENGTH));
    return this.kept.subarray(0, length) as T;
  }
}

/** The ids in ascending order. The next use of the scratch overwrites them. */
export function listIds(ids: Bitmap, scratch: Scratch<Uint32Array>): Uint32Array {
  const list = scratch.take(ids.size);
  if (list.length > 0) ids.toUint32Array(list);
  return list;
}
