const stamps = new WeakMap<object, number>();
let lastStamp = 0;

/** A number for an immutable object's identity. In a cache key it stands for the version of an input. */
export function stampOf(input: object): number {
  let stamp = stamps.get(input);
  if (stamp === undefined) {
    stamp = ++lastStamp;
    stamps.set(input, stamp);
  }
  return stamp;
}
