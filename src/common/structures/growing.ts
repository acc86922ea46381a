type Numbers = Uint16Array | Uint32Array | Int32Array | Float64Array;

/** The array itself if it has that length already. Otherwise a copy that is at least twice as long, padded with zeros. */
export function withRoom<T extends Numbers>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}
